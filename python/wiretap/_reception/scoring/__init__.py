# SPDX-License-Identifier: GPL-3.0-or-later
"""Scores the test frames of a measurement: which frame each is, its errors, and its SNR."""
