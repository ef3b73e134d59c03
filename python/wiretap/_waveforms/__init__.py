# SPDX-License-Identifier: GPL-3.0-or-later
"""What goes on the air, with each format's constants."""
