"""Secure transmission without a key, by probabilistically shaped multilevel polar coding."""

from ._blocks import ber_sink, channel_splitter, decoder, encoder, leakage_sink, mapper
from ._catalogue import load, presets
from ._code import Code, Leakage
from ._design.construction import construct
from ._design.designer import design
from ._native import set_vector_path, vector_path, vector_paths
from ._theory import RateTable, SecrecyRate, mutual_information, secrecy_rate
from ._radio.modem import air, framer, synchroniser
from ._radio.stations import receiver, transmitter
from ._transport.blocks import file_receiver, file_sender, pdu_receiver, pdu_sender
