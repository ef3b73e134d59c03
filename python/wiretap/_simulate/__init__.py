# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulation on arrays: trials, sweeps, the attack game, and the inspection of a code."""
