# SPDX-License-Identifier: GPL-3.0-or-later
"""Sources and sinks of samples: devices, recordings, pipes and sockets."""
