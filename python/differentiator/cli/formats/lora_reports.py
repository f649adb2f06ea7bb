# SPDX-License-Identifier: GPL-3.0-or-later
"""What the lora command says of a frame, and of finding none."""

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import asdict

from ...common.times import as_iso_8601
from ...common.units import written
from ...lora import Frame, printable
from ...lora.frame.undecoded import (
    HeaderlessFrame,
    LonePreamble,
    UndecodedFrame,
    described,
    frames_in_words,
)

_VERDICTS = {True: "CRC ok", False: "CRC BAD", None: "no CRC"}


def as_json(frame: Frame) -> str:
    time = as_iso_8601(frame.time_ns)
    return json.dumps(asdict(frame) | {"payload": frame.payload.hex(), "time": time})


def as_text(frame: Frame, samp_rate: float, with_flags: bool) -> str:
    verdict = _VERDICTS[frame.crc_ok]
    if frame.doubtful and frame.crc_ok is not False:
        verdict += ", DOUBTFUL"
    if frame.corrected:
        verdict += f", {frame.corrected} corrected"
    offset = frame.carrier_offset + (frame.offset if with_flags else 0)
    lines = [
        f"{frame.first_sample / samp_rate:.4f} s: {len(frame.payload)} bytes, {verdict}, "
        f"SF{frame.sf}, 4/{frame.cr}, sync 0x{frame.sync_word:02X}, SNR {frame.snr_db:+.1f} dB, "
        f"offset {offset:+.0f} Hz, {frame.detector}",
        f"  hex   {frame.payload.hex()}",
        f"  text  {printable(frame.payload)}",
    ]
    if with_flags:
        lines.append(f"  with  {_flags(frame)}")
    return "\n".join(lines)


def about_undecoded(undecoded: Counter[UndecodedFrame]) -> str:
    if not undecoded:
        return ""
    (seen, _), *_ = undecoded.most_common()
    way_out = f"--sync-word 0x{seen.sync_word:02X}"
    if seen.header_failed:
        way_out = f"--implicit LENGTH with --sf {seen.sf}"
    return f"saw {', and '.join(described(undecoded))}; try {way_out}"


def about_links(frames: Sequence[Frame]) -> list[str]:
    """For frames that a scan found: a line for each link, the busiest first."""
    links = defaultdict(list)
    for frame in frames:
        links[_link(frame)].append(frame)
    told = []
    for alike in sorted(links.values(), key=len, reverse=True):
        best, what = (
            max(alike, key=lambda frame: frame.snr_db),
            f"with sync word 0x{alike[0].sync_word:02X}",
        )
        if isinstance(best, HeaderlessFrame):
            what = "with no header" if best.guess else "where the header failed"
        told.append(
            f"saw {frames_in_words(len(alike))} {what} at SF{best.sf}, "
            f"{best.offset / 1e3:+.1f} kHz from the centre: try {_flags(best)}"
        )
    return told


def about_preambles(preambles: Sequence[LonePreamble]) -> list[str]:
    """A line for the clearest, if there are any."""
    if not preambles:
        return []
    best = max(preambles, key=lambda each: each.score)
    ending = "cut off by the recording's end" if best.is_cut_off else "with no frame after it"
    return [
        f"saw a preamble at SF{best.sf} and {written(best.bandwidth)}, about "
        f"{round(best.offset / 1e3):+d} kHz from the centre, {ending}"
    ]


def _link(frame: Frame) -> tuple[object, ...]:
    channel = round(frame.offset / frame.bandwidth)
    guess = frame.guess if isinstance(frame, HeaderlessFrame) else None
    return frame.sf, frame.bandwidth, frame.sync_word, frame.invert_iq, channel, guess


def _flags(frame: Frame) -> str:
    flags = f"--sf {frame.sf} --bw {frame.bandwidth:.10g} --offset {frame.offset:.0f}"
    flags += f" --sync-word 0x{frame.sync_word:02X}"
    if isinstance(frame, HeaderlessFrame) and frame.guess:
        flags += f" --implicit {frame.guess.length} --cr {frame.guess.cr}"
        flags += "" if frame.guess.crc else " --no-crc"
    return f"{flags} --invert-iq" if frame.invert_iq else flags
