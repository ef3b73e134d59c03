# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst's known symbols, against the rule in docs/formats.md."""

import numpy as np
import pytest

from gnuradio.wiretap._waveforms.burst import burst_of


def known_sequence(count):
    state, signs = 0x76C3, []
    for _ in range(2 * count):
        state = (state << 1 | (state >> 14 ^ state >> 13) & 1) & 0x7FFF
        signs.append(1.0 - 2 * (state & 1))
    return np.array(signs).view(complex) / np.sqrt(2)


@pytest.mark.parametrize(("length", "spacing"), [(8, 1), (64, 2), (256, 8), (1024, 16)])
def test_the_sync_word_and_the_pilots(length, spacing):
    burst, pilots = burst_of(length), length // spacing
    first = 64 * int(np.log2(length))
    sequence = known_sequence(first + pilots)
    assert burst.known == pytest.approx([*sequence[:64], *sequence[first:]])
    assert list(burst.positions) == [
        *range(64),
        *range(64 + spacing, burst.frame_symbols, spacing + 1),
    ]
    assert burst.frame_symbols == 64 + length + pilots
