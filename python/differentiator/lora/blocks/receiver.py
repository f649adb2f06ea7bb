# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole LoRa receiver as a GNU Radio block: a channel filter, and then `Receiver`."""

from collections import Counter

from ...blocks.arguments import Taps
from ...blocks.frame_sink import FrameBlock, OnFrame
from ..demodulate.sawtooth import DEFAULT_TAPS
from ..frame.settings import Settings
from ..frame.undecoded import UndecodedFrame
from ..receive.receiver import Receiver
from .channel import ChannelBlock, Link, LinkFollower, SpreadingFactors, Tunable

_COMMANDS = "offset", "sf", "bandwidth", "sync_word", "misalignment"


class lora_receiver(FrameBlock, Tunable):
    """Publishes each frame on the port "pdus", with the fields of `Frame` as its metadata.

    A frame whose CRC fails is published too, with crc_ok false. The port "command" takes a
    dictionary or a pair, with `freq` or the arguments of `configure`.

    Args:
        samp_rate: In Hz, at least the bandwidth.
        sf: One spreading factor, or several to listen for at once.
        offset: Where the channel is, in Hz from the input's centre.
        detector: "derivative", "dechirp", or "auto" to choose by the preamble's SNR.
        taps: The derivative detector's design, of odd length.
        misalignment: An error in that detector's alignment, in samples at twice the bandwidth.
        on_frame: Called with each `Frame`, on the scheduler's thread. An exception is logged.
        frequency: The input's centre on the air, in Hz, if it has no rx_freq tags.

    The other arguments are those of `Settings`.
    """

    def __init__(
        self,
        samp_rate: float,
        sf: SpreadingFactors = 7,
        bandwidth: float = 125e3,
        offset: float = 0.0,
        sync_word: int | str = 0x12,
        ldro: str | bool = "auto",
        implicit_length: int | None = None,
        cr: int = 5,
        crc: bool = True,
        invert_iq: bool = False,
        detector: str = "auto",
        taps: Taps = DEFAULT_TAPS,
        misalignment: int = 0,
        on_frame: OnFrame = None,
        frequency: float | None = None,
    ) -> None:
        settings = Settings(7, bandwidth, cr, crc, implicit_length, ldro, sync_word, invert_iq)
        link = Link.checked(samp_rate, settings, sf, offset, misalignment)

        def make_receiver(link: Link) -> Receiver:
            return Receiver(link.settings, detector, taps, link.sfs[1:])

        self._finder = LinkFollower(samp_rate, link, make_receiver, _misalign)
        super().__init__("lora_receiver", self._finder, on_frame)
        self._start_with(ChannelBlock(samp_rate, link, frequency, _COMMANDS))
        self.connect(self._channel, self.sink)

    def configure(
        self,
        offset: float | None = None,
        sf: SpreadingFactors | None = None,
        bandwidth: float | None = None,
        sync_word: int | str | None = None,
        misalignment: int | None = None,
    ) -> None:
        """Changes those that are given on one sample, or none of them."""
        self._channel.configure(
            offset=offset,
            sf=sf,
            bandwidth=bandwidth,
            sync_word=sync_word,
            misalignment=misalignment,
        )

    def set_misalignment(self, misalignment: int) -> None:
        self.configure(misalignment=misalignment)

    def sightings(self) -> Counter[UndecodedFrame]:
        """Counts the preambles that gave no frame."""
        return self._finder.receiver.sightings


def _misalign(receiver: Receiver, link: Link) -> None:
    receiver.derivative.misalignment = link.misalignment
