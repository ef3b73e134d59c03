# SPDX-License-Identifier: GPL-3.0-or-later
"""The game behind δ: Alice sends one of two messages, and Eve guesses which. See docs/attack.md."""
