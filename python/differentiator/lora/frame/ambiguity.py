# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the other payloads that would pass a frame's checks, if its doubtful symbols were others.

The CRC passes one wrong payload in 65,536. It passes far more of those that differ only near the
end, since the last two bytes are only added to it. The parity bits and the CRC are all linear, so
Gaussian elimination finds any such payload. That is how a linear code's erasures are decoded.
"""

from collections.abc import Iterator
from functools import cache, lru_cache

import numpy as np

from ...common.arrays import Integers
from . import coding
from .coding import FIRST_BLOCK_SYMBOLS, Header
from .settings import Settings

_MOST_FREE_BITS = 10
_CRC_BITS = 16
_BITS_FOR_A_CODEWORD = 4  # in a syndrome: its parity bits, or the bits of a nibble of the header


def other_readings(
    changes: list[tuple[int, int]], header: Header, ldro: bool, settings: Settings
) -> tuple[list[int], Integers] | None:
    """Each change is a symbol's index, and bits of its label that may flip together.

    Returns those symbols' indices, and a row of their flips for each other payload that passes.
    None means that there are too many to list.
    """
    indices = sorted({index for index, _ in changes})
    places = {index: settings.sf * k for k, index in enumerate(indices)}
    # A change is one number. From the top, it has the checks that fail, the payload's bits that
    # flip, and the labels' bits that flip.
    payload_from = settings.sf * len(indices)
    checks_from = payload_from + 8 * header.length
    payload_start = coding.payload_start(settings)
    pivots: dict[int, int] = {}
    for index, flips in changes:
        first, width, position, cr = _place_of(index, header.cr, ldro, settings)
        effect = 0
        for bit in range(width):
            if flips >> bit & 1:
                codeword = first + (position + bit) % width  # by the interleaver's diagonal
                effect ^= _effect(codeword, position, cr, header.length, payload_start)
        effect = effect << payload_from | flips << places[index]
        while effect.bit_length() in pivots:
            effect ^= pivots[effect.bit_length()]
        if effect:
            pivots[effect.bit_length()] = effect
    unnoticed = [effect for top, effect in pivots.items() if top <= checks_from]
    if len(unnoticed) > _MOST_FREE_BITS:
        return None
    sums = [0]
    for effect in unnoticed:
        sums += [each ^ effect for each in sums]
    rows = [
        [each >> place & settings.chips - 1 for place in places.values()]
        for each in sums
        if each >> payload_from
    ]
    return indices, np.array(rows, int).reshape(len(rows), len(indices))


def same_flips_in_block(
    index: int, flips: int, cr: int, ldro: bool, settings: Settings
) -> Iterator[tuple[int, int]]:
    """For each symbol of that one's block, the change that touches the same codewords."""
    _, width, position, length = _place_of(index, cr, ldro, settings)
    for other in range(length):
        turned = flips << (position - other) % width
        yield index - position + other, (turned | turned >> width) % (1 << width)


def _place_of(index: int, cr: int, ldro: bool, settings: Settings) -> tuple[int, int, int, int]:
    """A symbol's block's first codeword and count of them, its place there, and the length."""
    first_width = coding.first_width(settings)
    if index < FIRST_BLOCK_SYMBOLS:
        return 0, first_width, index, FIRST_BLOCK_SYMBOLS
    block, position = divmod(index - FIRST_BLOCK_SYMBOLS, cr)
    width = settings.sf - 2 * ldro
    return first_width + block * width, width, position, cr


@lru_cache(maxsize=1 << 14)
def _effect(codeword: int, position: int, cr: int, length: int, payload_start: int) -> int:
    """Of one bit's flip: the checks that fail, above the payload's bit that flips."""
    checks_from = 8 * length + _CRC_BITS + 2 * _BITS_FOR_A_CODEWORD * codeword
    effect = _parity_checks(position, cr) << checks_from
    if position >= 4:
        return effect
    if codeword < payload_start:  # the header has a checksum of its own
        return effect | 1 << checks_from + _BITS_FOR_A_CODEWORD + position
    bit = 4 * (codeword - payload_start) + position
    if bit < 8 * length:
        crc = coding.crc_of((1 << bit).to_bytes(length, "little"))
        return effect | int.from_bytes(crc, "little") << 8 * length | 1 << bit
    return effect | 1 << bit if bit < 8 * length + _CRC_BITS else effect


@cache
def _parity_checks(position: int, cr: int) -> int:
    """Those that fail if this bit of a codeword flips."""
    if position >= 4:
        return 1 << position - 4
    parities = coding.codewords_of(cr)[1 << position, 4:]
    return sum(int(each) << k for k, each in enumerate(parities))
