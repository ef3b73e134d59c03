# SPDX-License-Identifier: GPL-3.0-or-later
"""The public names. The package takes them from here when the first one is asked for."""

from . import _native
from ._channels.channel import Channel
from ._channels.custom import CustomChannel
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
from ._secrecy.limits import Limits, limits
from ._secrecy.rates import RateTable, SecrecyRate, mutual_information, secrecy_rate
from ._simulate.attack.game import attack
from ._simulate.attack.scores import AttackResult
from ._simulate.sweep.call import sweep
from ._simulate.sweep.result import SweepResult
from ._version import __version__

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

__all__ = [
    "AgreementResult",
    "AttackResult",
    "BitChannels",
    "BudgetResult",
    "Candidates",
    "Channel",
    "Code",
    "Comparison",
    "CustomChannel",
    "Diagnosis",
    "Leakage",
    "Limits",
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
    "limits",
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
