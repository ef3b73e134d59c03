# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding, metering and diagnosing a signal."""
