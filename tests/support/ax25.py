# SPDX-License-Identifier: GPL-3.0-or-later
"""AX.25 as the satellites send it: NRZI, the G3RUH scrambler, and HDLC frames with a CRC."""

import re


def crc(bits):
    """CRC-16/X.25 of bits in the order that they are sent. Over a whole frame it is 0xF0B8."""
    register = 0xFFFF
    for bit in bits:
        register = (register >> 1) ^ (0x8408 if (register ^ int(bit)) & 1 else 0)
    return register


def good_frames(unchanged):
    """`unchanged` says, for each symbol, whether it is the same as the one before."""
    bits = unchanged[17:] ^ unchanged[5:-12] ^ unchanged[:-17]
    text = "".join("01"[each] for each in bits.tolist())
    frames = (each.replace("111110", "11111") for each in re.split("0111111(?=0)", text))
    return [
        each[1:]
        for each in frames
        if len(each) > 136 and len(each) % 8 == 1 and crc(each[1:]) == 0xF0B8
    ]
