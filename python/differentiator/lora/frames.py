# SPDX-License-Identifier: GPL-3.0-or-later
"""From a lock on a preamble to a checked payload."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from . import coding
from .chirps import DOWN_CHIRPS
from .coding import FIRST_BLOCK_SYMBOLS
from .detectors import Decisions
from .settings import Settings
from .sync import Lock
from .tape import Waiting
from .tracking import Symbols

Detector = Callable[[Symbols], Decisions]

_LDRO_SHARE = 0.8


@dataclass(frozen=True)
class Frame:
    """A received frame.

    Attributes:
        crc_ok: None if the frame has no CRC.
        snr_db: Of the preamble, with the noise measured inside the bandwidth.
        carrier_offset: In Hz from where the receiver is tuned.
        clock_ppm: How fast the transmitter's clock is, against the samples'.
        cr: The coding rate's denominator.
        first_sample: Where the preamble starts, in input samples; it need not be whole.
        last_sample: Where the frame ends. Past the end of the input, it was cut off.
    """

    payload: bytes
    crc_ok: bool | None
    snr_db: float
    carrier_offset: float
    clock_ppm: float
    cr: int
    ldro: bool
    sync_word: int
    detector: str
    first_sample: float
    last_sample: float


def printable(payload: bytes) -> str:
    """The payload as text that is safe for a terminal: all but printable ASCII is escaped."""
    return payload.decode("latin-1").encode("unicode_escape").decode("ascii")


def read_frame(
    lock: Lock, settings: Settings, name: str, detector: Detector
) -> Waiting[Frame | None]:
    """None if the header is damaged. A frame whose CRC fails is returned as first read."""
    tracker = lock.tracker.copy()  # the lock stays good for another detector
    runs: list[Decisions] = []

    def decide_up_to(count: int) -> Waiting[None]:
        while (done := sum(len(run.symbols) for run in runs)) < count:
            length = tracker.fit.trusted_run(DOWN_CHIRPS + done)
            times = DOWN_CHIRPS + np.arange(done, min(done + length, count))
            symbols = yield from tracker.cut(times)
            runs.append(detector(symbols))
            tracker.fit.learn(times, symbols.samples, runs[-1].symbols)

    yield from decide_up_to(FIRST_BLOCK_SYMBOLS)
    first_runs = len(runs)
    evidence = np.concatenate([run.evidence(True) for run in runs])
    first_block = coding.decode_blocks(evidence, FIRST_BLOCK_SYMBOLS)
    header = coding.read_header(first_block, settings)
    if header is None:
        return None

    attempts = []
    for ldro in settings.ldro_choices:
        count = coding.symbol_count(header, settings, ldro)
        yield from decide_up_to(count)
        nibbles = first_block
        if count > FIRST_BLOCK_SYMBOLS:
            evidence = np.concatenate([run.evidence(ldro) for run in runs[first_runs:]])
            rest = coding.decode_blocks(evidence[: count - FIRST_BLOCK_SYMBOLS], header.cr)
            nibbles = np.concatenate([first_block, rest])
        payload, crc_ok = coding.read_payload(nibbles, header, settings)
        hertz_per_bin = settings.bandwidth / settings.chips * (-1 if settings.invert_iq else 1)
        attempts.append(
            Frame(
                payload,
                crc_ok,
                snr_db=10 * math.log10(max(lock.snr, 1e-6)),
                carrier_offset=float(tracker.carrier * hertz_per_bin),
                clock_ppm=float(1e6 * tracker.clock_error),
                cr=header.cr,
                ldro=ldro,
                sync_word=lock.sync_word,
                detector=name,
                first_sample=lock.start,
                last_sample=float(tracker.position(DOWN_CHIRPS + count)),
            )
        )
        # The CRC of a byte or two is weak enough to pass under the wrong setting. The symbols
        # are a second witness: with the optimisation, each is 1 more than a multiple of 4.
        sent = np.concatenate([run.symbols for run in runs])[FIRST_BLOCK_SYMBOLS:count]
        in_step = np.count_nonzero(sent % 4 == 1) >= _LDRO_SHARE * len(sent)
        if crc_ok is None or (crc_ok and (in_step == ldro or not len(sent))):
            return attempts[-1]
    return next((frame for frame in attempts if frame.crc_ok), attempts[0])
