# SPDX-License-Identifier: GPL-3.0-or-later
"""A code's fields and file, and the frames that the C++ codec makes of them."""
