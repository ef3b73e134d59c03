# SPDX-License-Identifier: GPL-3.0-or-later
"""What a listener's counts of test frames say: the answers, the figures, and their files."""
