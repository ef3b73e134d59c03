# SPDX-License-Identifier: GPL-3.0-or-later
"""Starts the child. The arguments are the parent's pid, two descriptors and Python's path."""

import sys

if __name__ == "__main__":
    parent, channel, samples = map(int, sys.argv[1:4])
    sys.path[:] = sys.argv[4:]

    import importlib.util

    # The package is registered, but its __init__ is not run: that would import all of it.
    package = importlib.util.find_spec("gnuradio.wiretap")
    assert package
    sys.modules[package.name] = importlib.util.module_from_spec(package)
    importlib.import_module("gnuradio.wiretap._io.radio.child").main(parent, channel, samples)
