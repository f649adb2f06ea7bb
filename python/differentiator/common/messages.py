# SPDX-License-Identifier: GPL-3.0-or-later
"""Messages that name arguments, kept in parts.

Python says `samp_rate`, the command line `--samp-rate`, and GRC "Sample Rate". Each words a message
from its parts, so that the user's own text is never searched or rewritten.
"""

from collections.abc import Mapping
from string import Formatter
from typing import Any, NamedTuple

from .text import one_line


class Wording(NamedTuple):
    """What a front end calls each argument that it offers, and how it writes one with a value."""

    names: Mapping[str, str]
    setting: str = "{}={!r}"


PYTHON = Wording({})


class Message(str):
    """One line of text, in Python's wording. In the template, {} is a value and {name} an argument.

    >>> message = Message("{samp_rate} is {:g}", 0.5)
    >>> print(message, message.worded(Wording({"samp_rate": "Rate"})), sep="; ")
    samp_rate is 0.5; Rate is 0.5
    """

    _template: str
    _values: tuple[Any, ...]

    def __new__(cls, template: str, *values: Any) -> "Message":
        message = super().__new__(cls, cls._fill(template, values, PYTHON))
        message._template, message._values = template, values
        return message

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return str, (str(self),)

    def worded(self, wording: Wording) -> str:
        return self._fill(self._template, self._values, wording)

    def arguments(self) -> set[str]:
        inner = (value.arguments() for value in self._values if isinstance(value, Message))
        return _arguments_in(self._template).union(*inner)

    @staticmethod
    def _fill(template: str, values: tuple[Any, ...], wording: Wording) -> str:
        names = {name: wording.names.get(name, name) for name in _arguments_in(template)}
        filled = [each.worded(wording) if isinstance(each, Message) else each for each in values]
        return one_line(template.format(*filled, **names))


class Setting(Message):
    """An argument with a value, as in `Setting("{published}", False)`."""

    @staticmethod
    def _fill(template: str, values: tuple[Any, ...], wording: Wording) -> str:
        return wording.setting.format(Message(template).worded(wording), *values)


class Joined(Message):
    """Phrases with the template between them, less those that name what a front end lacks."""

    @staticmethod
    def _fill(template: str, values: tuple[Any, ...], wording: Wording) -> str:
        phrases = [Message("{}", each) for each in values]
        offered = [each for each in phrases if each.arguments() <= wording.names.keys()]
        kept = offered if wording.names and offered else phrases
        return template.join(each.worded(wording) for each in kept)


def argument(name: str) -> Message:
    return Message(f"{{{name}}}")


def refusal(template: str, *values: Any) -> ValueError:
    """The error for a bad argument, from the parts of its `Message`."""
    return ValueError(Message(template, *values))


def worded(problem: object, wording: Wording) -> str:
    """Any text, error or warning, on one line and in a front end's own words."""
    if isinstance(problem, Exception) and len(problem.args) == 1:
        (reason,) = problem.args
        problem = reason if isinstance(reason, Message) else problem
    return Message("{}", problem).worded(wording)


def _arguments_in(template: str) -> set[str]:
    return {name for _, name, _, _ in Formatter().parse(template) if name and name.isidentifier()}
