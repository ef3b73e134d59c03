"""Over the air: the modem's blocks, and the places that samples go to and come from."""
