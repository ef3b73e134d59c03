# SPDX-License-Identifier: GPL-3.0-or-later
"""The rate of key agreement with the real codec, and with plain noise in place of the modem."""

import agreeing
from helpers import with_noise

from gnuradio import wiretap
from gnuradio.wiretap._codes.unhashed import without_hash

MODEM_LOSS_DB = 0.2


def test_the_preset_for_keys_gives_1200_bits_in_1024_symbols(monkeypatch):
    code = wiretap.load("key-256qam")
    monkeypatch.setattr(agreeing, "CODE", code)
    plain = without_hash(code)

    def path(frames, power_db):
        snr_db = 24 + power_db - MODEM_LOSS_DB
        heard = with_noise(plain, plain.encode(frames, seed=1), snr_db)
        return [(bits, snr_db, time) for time, bits in enumerate(plain.decode(heard, snr_db)[0])]

    run = agreeing.Run(path, snr_eve=19, length=250_000).finish()
    assert run.succeeded
    assert run.delivered[run.alice] == run.delivered[run.bob]
    assert run.rate * 1024 / code.block_length > 1200
