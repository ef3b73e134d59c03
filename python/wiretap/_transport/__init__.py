"""Bytes over frames and back, on a link that runs one way and loses frames."""
