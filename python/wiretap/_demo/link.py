# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's flowgraph, and its displays."""

from typing import Any

from gnuradio import gr

from .. import displays
from .._blocks.antennas import connect_channel, eve_decoder_snr
from .._blocks.link import ber_sink, decoder, encoder, mapper
from .._channels.channel import Channel
from .._codes.code import Code
from .._support.checks import Bits
from ..displays._pictures import PICTURE_BITS

PICTURE_SECONDS = 1.3


class DemoFlowgraph(gr.top_block):
    """The running link. Its displays are `panels`: three rows, under Alice, Bob and Eve."""

    def __init__(
        self, code: Code, channel: Channel, snr_bob: float, snr_eve: float, pixels: Bits
    ) -> None:
        super().__init__("wiretap demo")
        fading = channel.fades
        rate = PICTURE_BITS / code.message_bits / PICTURE_SECONDS
        self.source = displays.picture_source(code, frames_per_second=rate)
        self.source._show(pixels)
        labels, symbols = encoder(code), mapper(code)
        self.connect(self.source, labels, symbols)
        self._law = channel
        self._channel = connect_channel(self, symbols, code, (snr_bob, snr_eve), channel)

        self.pictures = [displays.picture_sink(code, "Alice sends")]
        signals: list[Any] = [displays.histogram_sink(code)]
        self.connect(self.source, self.pictures[0])
        self.connect(labels, signals[0])
        self.errors = displays.error_display()
        self.leakage = displays.leakage_display(code, snr_eve, channel)
        self._decoders = {
            "bob": decoder(code, snr_bob),
            # Eve gets the best decoder that keeps up with the picture when every frame fails.
            "eve": decoder(code, eve_decoder_snr(snr_eve, channel), list_size=32, exact=True),
        }
        for port, (who, bits) in enumerate(self._decoders.items()):
            self.pictures.append(displays.picture_sink(code, f"{who.capitalize()} gets"))
            signals.append(displays.constellation_sink(code, f"{who.capitalize()} hears", fading))
            counter = ber_sink(code)
            for taker in (bits, signals[-1]):
                self.connect((self._channel, port), taker)
                if fading:
                    self.connect((self._channel, port + 2), (taker, 1))
            self.connect(bits, self.pictures[-1])
            self.connect(self.source, counter)
            self.connect(bits, (counter, 1))
            self.msg_connect(counter, "errors", self.errors, who)
        self.panels = [self.pictures, signals, [displays.role_map(code), self.errors, self.leakage]]

    def set_snrs(self, snr_bob: float, snr_eve: float) -> None:
        self._channel.set_snr_bob(snr_bob)
        self._channel.set_snr_eve(snr_eve)
        self._decoders["bob"].set_snr_db(snr_bob)
        self._decoders["eve"].set_snr_db(eve_decoder_snr(snr_eve, self._law))
        self.leakage.set_snr_db(snr_eve)

    @property
    def is_drawn(self) -> bool:
        whole = all(picture._received >= PICTURE_BITS for picture in self.pictures)
        return whole and self.leakage._is_drawn
