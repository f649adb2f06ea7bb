# SPDX-License-Identifier: GPL-3.0-or-later
"""The LoRa scan as a GNU Radio block."""

from collections.abc import Callable

from ..frame.received import Frame
from ..scan import Scanner
from .frame_sink import FrameBlock


class lora_scanner(FrameBlock):
    """Finds every LoRa frame in its input's band, and publishes it as `lora_receiver` does.

    Args:
        samp_rate: In Hz.
        on_frame: Called with each `Frame`, on the scheduler's thread.
    """

    def __init__(self, samp_rate: float, on_frame: Callable[[Frame], None] | None = None) -> None:
        super().__init__("lora_scanner", on_frame)
        self._end_with(Scanner(samp_rate), samp_rate, lambda frame: frame)
        self.connect(self, self.sink)
