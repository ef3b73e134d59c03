# SPDX-License-Identifier: GPL-3.0-or-later
import json
import runpy

import pytest
from helpers import ROOT

CURVES = json.loads((ROOT / "benchmarks/error_curves.json").read_text())
frame_errors = runpy.run_path(str(ROOT / "benchmarks/error_curves.py"))["frame_errors"]


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.usefixtures("vector_path")
def test_the_fast_modes_still_err_as_the_plain_decoder_did(name):
    for point in CURVES[name]:
        for mode, errors in frame_errors(name, point["snr_db"], 0, plain=False).items():
            assert errors == point["first_batch"][mode]
            assert abs(errors - point["first_batch"]["plain"]) <= 1
    assert CURVES[name][0]["first_batch"]["plain"] > 0
