# SPDX-License-Identifier: GPL-3.0-or-later
"""The wiretap link as a flowgraph, with random messages or a file going through it."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, replace
from typing import IO, Any

import numpy as np

from gnuradio import gr

from .._blocks.antennas import connect_channel, eve_decoder_snr
from .._blocks.frame_streams import FrameSink, FrameSource
from .._blocks.link import (
    DEFAULT_LIST_BUDGET,
    ber_sink,
    decoder,
    leakage_sink,
    mapper,
    simulation_encoder,
)
from .._blocks.receivers import file_receiver
from .._blocks.running import run_flowgraph
from .._blocks.senders import file_sender
from .._channels.awgn import AWGN
from .._channels.channel import Channel, single_channel
from .._codec.frames import enough_frames, seeded_batches
from .._codes.code import Code
from .._secrecy.promise import promise_of, secrecy_summary
from .._simulate.trials import error_summary, frames_per_fade
from .._support import files
from .._support.batches import derive_seed, random_bits
from .._support.checks import Bits
from .._support.progress import progress_bar
from .._transport.losses import Loss
from .._transport.packets import GROUP_SIZE, HEADER_BYTES, Geometry

LEAKAGE_FRAMES = 1000


@dataclass(frozen=True)
class Scenario:
    code: Code
    snr_bob: float
    snr_eve: float
    channel: Channel = AWGN
    seed: int = 0
    list_size: int | None = None
    eve_list_budget: float = DEFAULT_LIST_BUDGET  # her frames all fail, and would take long


class RandomMessages(FrameSource):
    def __init__(self, code: Code, frames: int, seed: int) -> None:
        super().__init__("wiretap_random_messages", code.message_bits)
        self._queue.append(
            random_bits(size, code.message_bits, batch_seed)
            for size, batch_seed in seeded_batches(code, frames, seed)
        )


class UncheckedPayload(FrameSink):
    """Writes Eve's copy: the bytes in the places of the file's data, right or wrong."""

    def __init__(self, code: Code, sender: file_sender, file: IO[bytes]) -> None:
        self._geometry = Geometry(code.message_bits)
        super().__init__("wiretap_payload", self._geometry.frames_per_packet * code.message_bits)
        self._file, self._bytes_left, self._seen = file, sender.length, 0
        self._packets_per_group = GROUP_SIZE + sender._sender.repair_packets(
            GROUP_SIZE, sender.length
        )

    def _take(self, frames: Bits) -> bool:
        is_data = (self._seen + np.arange(len(frames))) % self._packets_per_group < GROUP_SIZE
        rows = self._geometry.to_rows(frames[is_data])
        payload = rows[:, HEADER_BYTES : HEADER_BYTES + self._geometry.payload_bytes].tobytes()
        self._bytes_left -= self._file.write(payload[: self._bytes_left])
        self._seen += len(frames)
        return True


class LinkFlowgraph(gr.top_block):
    """Alice's encoder and mapper, the two channels, and a decoder and BER sink for each."""

    def __init__(self, scenario: Scenario, source: gr.sync_block) -> None:
        super().__init__("wiretap link")
        code, channel = scenario.code, scenario.channel
        snrs = {"bob": scenario.snr_bob, "eve": eve_decoder_snr(scenario.snr_eve, channel)}
        self.source = source
        self.encoder = simulation_encoder(code, scenario.seed)
        symbols = mapper(code)
        self.connect(source, self.encoder, symbols)
        true_snrs = scenario.snr_bob, scenario.snr_eve
        self.channel = connect_channel(self, symbols, code, true_snrs, channel, scenario.seed)
        budgets = {"bob": math.inf, "eve": scenario.eve_list_budget}
        self.decoders = {
            who: decoder(code, snr, scenario.list_size, list_budget=budgets[who])
            for who, snr in snrs.items()
        }
        self.ber_sinks = {who: ber_sink(code) for who in snrs}
        for port, who in enumerate(snrs):
            self.connect((self.channel, port), self.decoders[who], (self.ber_sinks[who], 1))
            self.connect(source, self.ber_sinks[who])
            if channel.fades:
                self.connect((self.channel, port + 2), (self.decoders[who], 1))
        self._scenario = scenario

    def add_leakage_sink(self) -> leakage_sink:
        sink = leakage_sink(self._scenario.code, self._scenario.snr_eve, self._scenario.channel)
        self.connect(self.encoder, sink)
        self.connect((self.channel, 1), (sink, 1))
        if self._scenario.channel.fades:
            self.connect((self.channel, 3), (sink, 2))
        return sink

    def run_frames(self, frames: int) -> dict[str, Any]:
        """Runs to the end of the source, and returns both receivers' errors."""
        with progress_bar("simulating", frames, "frames") as bar:

            def show() -> bool:
                bar.update(self.ber_sinks["eve"].errors().frames - bar.n)
                return True

            run_flowgraph(self, show)
        shared = frames_per_fade(self._scenario.code, self._scenario.channel)
        errors = {who: error_summary(sink.errors(), shared) for who, sink in self.ber_sinks.items()}
        for who, block in self.decoders.items():
            errors[who]["denied_frames"] = block.denied_frames()
        return {"frames": errors["bob"]["frames"]} | errors


def _uniform_leakage(scenario: Scenario, frames: int) -> dict[str, Any]:
    link = LinkFlowgraph(scenario, RandomMessages(scenario.code, frames, scenario.seed))
    sink = link.add_leakage_sink()
    return link.run_frames(frames) | {"leakage": asdict(sink.leakage())}


def _delta(scenario: Scenario, frames: int) -> dict[str, Any]:
    """Returns δ for one frame and for the run, or nothing for a paper code, which has no δ."""
    code, channel, promise = scenario.code, scenario.channel, promise_of(scenario.code)
    if not promise.covers_any_message:
        single_channel(channel, "leakage")
        return {}
    found = promise.measure(code, scenario.snr_eve, channel, 0, 0)
    secrecy = secrecy_summary(found["secrecy_bits"], frames)
    if "outage" in found:
        # While every fade is below the limit, Eve is no better than one on a flat channel there.
        fades = math.ceil(frames * code.block_length / channel.coherence)
        total_bits = secrecy_summary(found["outage_bits"], frames)["total_secrecy_bits"]
        total = min(fades * found["outage"], 1.0)
        secrecy |= found | {"fades": fades, "total_outage": total, "total_outage_bits": total_bits}
    return {"secrecy": secrecy}


def simulate_random(scenario: Scenario, frames: int) -> dict[str, Any]:
    """Sends random messages, and returns the error rates with the leakage or with δ."""
    if not (secrecy := _delta(scenario, frames)):
        return _uniform_leakage(scenario, frames)
    source = RandomMessages(scenario.code, frames, scenario.seed)
    return LinkFlowgraph(scenario, source).run_frames(frames) | secrecy


def simulate_file(
    scenario: Scenario,
    path: files.PathLike,
    bob_path: files.PathLike,
    eve_path: files.PathLike,
    repair: float | None,
) -> tuple[dict[str, Any], Loss | None]:
    """Sends a file. Returns the figures, and what Bob lacks if he has no copy."""
    code = scenario.code
    sender = file_sender(code, path, repair)
    secrecy = _delta(scenario, sender.frames)
    sender._sender.number_from(scenario.seed)
    link = LinkFlowgraph(scenario, sender)
    bob = file_receiver(code, bob_path, max_bytes=sender.length)
    for copy in (bob_path, eve_path):
        files.check_room(files.as_path(copy), sender.length)
    with files.writing(eve_path) as eve_file:
        eve = UncheckedPayload(code, sender, eve_file)
        link.connect(link.decoders["bob"], bob)
        link.connect(link.decoders["eve"], eve)
        figures = link.run_frames(sender.frames) | secrecy
        for block in (sender, bob, eve):
            if block.error:
                raise block.error

    if not secrecy:
        frames = min(LEAKAGE_FRAMES, enough_frames(code))
        # Nobody reads these frames' decoders.
        separate = replace(scenario, seed=derive_seed(scenario.seed, "leakage"), list_size=1)
        figures["leakage"] = _uniform_leakage(separate, frames)["leakage"]
        figures["leakage"]["source"] = "separate frames of random messages"
    figures["file"] = {"bytes": sender.length, "intact": bool(bob.files)}
    if bob.files:
        return figures, None
    everything = ((0, sender.length),) if sender.length else ()
    return figures, next(iter(bob.losses), Loss(0, sender.length, everything, "no frame decoded"))
