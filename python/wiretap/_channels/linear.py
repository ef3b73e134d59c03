# SPDX-License-Identifier: GPL-3.0-or-later
"""Any echoes and any number of antennas, for Eve's bound. Simulations use AWGN in its place."""

from .channel import Channel


class Linear(Channel, kind="linear", title="any linear channel"):
    """The family of linear channels. Eve's SNR counts all the energy that reaches her."""

    fades = False
    _is_family = True


LINEAR: Channel = Channel("linear")
