# SPDX-License-Identifier: GPL-3.0-or-later
"""Secure transmission without a key, by probabilistically shaped multilevel polar coding."""

from ._support import loading as _loading
from ._version import __version__

with _loading.explained():
    import numpy as _numpy

    from . import _native
    from ._native import pybind11_version as _pybind11_version

    _loading.check_numpy(_numpy.__version__, _pybind11_version)

    from ._channels.channel import Channel
    from ._channels.precoding import precode
    from ._codec.decoding import Candidates
    from ._codec.vector_paths import set_vector_path, vector_path, vector_paths
    from ._codes.catalogue import load, presets
    from ._codes.code import Code
    from ._design.construction import construct
    from ._design.designer import design
    from ._measurement.comparison import Comparison
    from ._measurement.result import MeasureResult
    from ._models.budget import budget
    from ._models.budget_result import BudgetResult
    from ._secrecy.bit_channels import BitChannels
    from ._secrecy.leakage import Leakage
    from ._secrecy.rates import RateTable, SecrecyRate, mutual_information, secrecy_rate
    from ._simulate.attack.game import attack
    from ._simulate.attack.scores import AttackResult
    from ._simulate.sweep.call import sweep
    from ._simulate.sweep.result import SweepResult

    if _native.has_blocks:
        from ._blocks.antennas import antenna_channel, gain_source, precoder
        from ._blocks.beam import beam_transmitter
        from ._blocks.keys import key_receiver, key_transmitter
        from ._blocks.link import ber_sink, channel_splitter, decoder, encoder, leakage_sink, mapper
        from ._blocks.measuring import measure_receiver, measure_transmitter
        from ._blocks.modem import air, framer, synchroniser
        from ._blocks.receiver import receiver
        from ._blocks.receivers import file_receiver, pdu_receiver
        from ._blocks.senders import file_sender, pdu_sender
        from ._blocks.soft_decoder import soft_decoder
        from ._blocks.transmitter import transmitter
        from ._reception.diagnosis.finding import Diagnosis
        from ._stations.agreement_result import AgreementResult
        from ._stations.keying import key
        from ._stations.measuring import measure
        from ._stations.noise_reference import record_noise
        from ._stations.receive_result import ReceiveResult
        from ._stations.receiving import receive_file
        from ._stations.sending import SendResult, send_file

from ._codes import companion as _companion  # noqa: F401  # the Companion's checks call it
from ._released import keep_pickles_loading as _keep_pickles_loading

_keep_pickles_loading()

__all__ = [
    "AgreementResult",
    "AttackResult",
    "BitChannels",
    "BudgetResult",
    "Candidates",
    "Channel",
    "Code",
    "Comparison",
    "Diagnosis",
    "Leakage",
    "MeasureResult",
    "RateTable",
    "ReceiveResult",
    "SecrecyRate",
    "SendResult",
    "SweepResult",
    "__version__",
    "air",
    "antenna_channel",
    "attack",
    "beam_transmitter",
    "ber_sink",
    "budget",
    "channel_splitter",
    "construct",
    "decoder",
    "design",
    "encoder",
    "file_receiver",
    "file_sender",
    "framer",
    "gain_source",
    "key",
    "key_receiver",
    "key_transmitter",
    "leakage_sink",
    "load",
    "mapper",
    "measure",
    "measure_receiver",
    "measure_transmitter",
    "mutual_information",
    "pdu_receiver",
    "pdu_sender",
    "precode",
    "precoder",
    "presets",
    "receive_file",
    "receiver",
    "record_noise",
    "secrecy_rate",
    "send_file",
    "set_vector_path",
    "soft_decoder",
    "sweep",
    "synchroniser",
    "transmitter",
    "vector_path",
    "vector_paths",
]

if not _native.has_blocks:
    _absent = {*__all__, "displays"} - set(globals())
    __all__ = [name for name in __all__ if name not in _absent]

    def __getattr__(name: str) -> object:
        if name in _absent:
            raise _loading.without_blocks(f"wiretap.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
