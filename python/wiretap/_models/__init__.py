# SPDX-License-Identifier: GPL-3.0-or-later
"""The link budget and the room: models of a place, and not measurements."""
