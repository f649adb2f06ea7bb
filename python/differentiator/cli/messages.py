# SPDX-License-Identifier: GPL-3.0-or-later
"""What the command says on standard error."""

import sys

from tqdm import tqdm

from ..common.messages import PYTHON, Wording, worded
from ..common.units import written
from ..recordings import Recording, RecordingError, RecordingWarning

_FLAGS = {
    "sample_format": "--format",
    "samp_rate": "--samp-rate",
    "frequency": "--center",
    "start_time": "--start-time",
}


def say(message: object, kind: str = "") -> None:
    is_about_a_recording = isinstance(message, (RecordingError, RecordingWarning))
    text = worded(message, Wording(_FLAGS, setting="{} {}") if is_about_a_recording else PYTHON)
    if kind:
        text = f"{kind}: {text}"
    tqdm.write(f"gr_differentiator: {text}", sys.stderr)


def origin(recording: Recording, fact: str) -> str:
    return _FLAGS.get(recording.origins[fact], recording.origins[fact])


def say_what_is_read(recording: Recording) -> None:
    facts = {"format": recording.encoding.name, "rate": written(recording.samp_rate, "S/s")}
    if recording.frequency is not None:
        facts["centre"] = written(recording.frequency)
    told = (f"{fact} {value} from {origin(recording, fact)}" for fact, value in facts.items())
    say(f"reading {recording.name}: {', '.join(told)}")
