# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder block for a channel of one's own."""

from .. import _native
from .._codec.decoding import decoder_options
from .._codes.catalogue import CodeLike, as_code
from .._support import checks
from .link import DEFAULT_LIST_BUDGET, description


class soft_decoder(_native.soft_decoder):
    """The log-likelihoods of any channel to K message bits, one per byte.

    Ports:
        - Stream in: n × Q floats a frame, ln p(y | label): a flattened frame of `Code.decode_soft`.
          A frame with NaN or plus infinity fails, with one warning.
        - Stream out: K bits a frame. The first is tagged "frame" and "crc_ok"; also "list_denied"
          if the budget denied the frame a long list.

    Args:
        code: A `Code`, a preset's name or a code file's path.
        list_size: The most paths, up to 1024. None is 16, or the code's own long list.
        adaptive: Lengthen the list only while the result cannot be trusted.
        exact: Use the exact check-node rule, which is slower than min-sum.
        threads: How many threads share the frames.
        list_budget: The paths that a good frame earns for lists above 32. `math.inf` sets no limit.

    Raises:
        ValueError: If the code cannot be loaded, or a number is out of range.
    """

    def __init__(
        self,
        code: CodeLike,
        list_size: int | None = None,
        adaptive: bool = True,
        exact: bool = False,
        threads: int = 1,
        list_budget: float = DEFAULT_LIST_BUDGET,
    ) -> None:
        code = as_code(code)
        super().__init__(
            description(code),
            *decoder_options(code, list_size, adaptive, exact, threads),
            checks.list_budget(list_budget),
        )

    def denied_frames(self) -> int:
        """How many frames were denied a long list so far."""
        return super().denied_frames()
