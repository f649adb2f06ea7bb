# SPDX-License-Identifier: GPL-3.0-or-later
"""Other people's text, made safe to show."""


def one_line(text: object) -> str:
    """Escapes what a terminal would obey: control codes, line breaks and undecodable bytes."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in str(text))
