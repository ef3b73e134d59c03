# SPDX-License-Identifier: GPL-3.0-or-later
"""Drives one radio from a child process, because a driver's call may hang or crash.

`process` is the parent's side, and `child` is the child's. Samples go through a pipe, and the
`messages` through a socket. The child imports little of the package, so that it starts quickly.
"""
