# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates and leakage over SNRs, in seeded batches that any worker can run."""
