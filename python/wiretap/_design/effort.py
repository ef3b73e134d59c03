# SPDX-License-Identifier: GPL-3.0-or-later
"""How much simulation a design may spend."""

from dataclasses import dataclass

from .request import DesignRequest


@dataclass(frozen=True)
class Effort:
    refine: bool = True
    measure_at_target: bool = True  # before verifying, instead of extrapolating to that rate
    verify: bool = True
    errors: int = 100  # frame errors behind each decision, for frames of up to 1024 amplitudes

    def errors_for(self, request: DesignRequest) -> int:
        """Gives the frame errors to wait for. Long codes have steep curves, and need fewer."""
        cheap = self.refine and request.target >= (1e-4 if request.rate == "ber" else 1e-3)
        errors = self.errors * (3 if cheap else 2) * 512 // max(request.length, 1024)
        return max(errors, min(self.errors, 36))

    def search_rate(self, request: DesignRequest) -> float:
        cheap = (1e-4 if request.rate == "ber" else 3e-3) * max(request.length / 2048, 1)
        return max(cheap * (1 if self.verify else 3), request.target)


QUICK = Effort(refine=False, measure_at_target=False, verify=False, errors=30)
