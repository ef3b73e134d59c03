# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole jobs: each joins an endpoint or a channel to the blocks, and runs the flowgraph."""
