# SPDX-License-Identifier: GPL-3.0-or-later
"""The payloads that elimination finds, against trying every value with the plain decoder."""

from itertools import product

import numpy as np
import pytest
from gnuradio.differentiator import lora
from gnuradio.differentiator.lora.frame import coding
from gnuradio.differentiator.lora.frame.ambiguity import other_readings


@pytest.mark.parametrize("sf, ldro, length", [(7, False, 16), (7, True, 6), (5, False, 6)])
def test_two_erased_symbols_of_the_last_blocks(sf, ldro, length):
    link, rng, width = lora.Settings(sf, ldro=ldro), np.random.default_rng(sf), sf - 2 * ldro
    payload, found_any = rng.bytes(length), 0
    symbols, by_label = lora.encode(payload, link), coding.symbols_by_label(sf, ldro)
    labels = coding.labels_of(symbols, sf, ldro)
    for block, places in product([5, 10], [(0, 1), (1, 4), (2, 3)]):
        indices = [len(symbols) - block + each for each in places]
        expected = set()
        for flips in range(1, 1 << width):
            # Only a second symbol that flips the same codewords can keep the parity right.
            turned = flips << (places[0] - places[1]) % width
            both = flips, (turned | turned >> width) % (1 << width)
            other = symbols.copy()
            other[indices] = by_label[labels[indices] ^ both]
            decoded, crc_ok = lora.decode(other, link)
            if crc_ok and decoded != payload:
                expected.add(both)
        changes = [(index, 1 << bit) for index in indices for bit in range(width)]
        listed, rows = other_readings(changes, coding.Header(length, 5, True), ldro, link)
        assert (listed, set(map(tuple, rows.tolist()))) == (indices, expected)
        found_any += len(expected)
    assert found_any
