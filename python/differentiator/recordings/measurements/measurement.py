# SPDX-License-Identifier: GPL-3.0-or-later
"""What reading a measured signal gives."""

import warnings
from pathlib import Path
from typing import NamedTuple

from ...common.arrays import Samples
from ...common.messages import Message
from ..layout import RecordingWarning


class Measurement(NamedTuple):
    """An evenly sampled signal.

    Attributes:
        samples: With time along the last axis, and NaN for each row that the times show is missing.
        samp_rate: In Hz, if the file tells it.
        name: Of its column.
        rows: The sample of each row that was read, or None if they are the same.
        times: Of each row that was read: numbers, or dates as they were written, in UTF-8.
        time_name: Of that column.
        time_axis: Of the array in the file.
    """

    samples: Samples
    samp_rate: float | None = None
    name: str = ""
    rows: Samples | None = None
    times: Samples | None = None
    time_name: str = ""
    time_axis: int = -1


def warn(path: Path, template: str, *values: object) -> None:
    warnings.warn(RecordingWarning(Message("{} " + template, path, *values)), stacklevel=2)
