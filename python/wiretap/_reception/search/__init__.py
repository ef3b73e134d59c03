# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the signal anywhere in the band. lib/modem/signal_lock.h says when it is asked to."""
