"""Real dives, through the command line. `tools/study dives` runs every case in both types."""

import pytest

from studies.dives import BLUEYE, bluerov, identified, score


def assert_honest(figures):
    assert figures["within_3_sigma"] >= 0.9
    assert figures["sigma_over_error"] <= 3


@pytest.mark.parametrize(("run", "number", "limit"), [(9, "float", 1.05), (12, "fixed", 1.15)])
def test_drift_in_30_s_without_the_dvl(shared, run, number, limit):
    figures = score(shared, number, "outage", bluerov(run))
    assert figures["median_m"] <= limit
    assert_honest(figures)


@pytest.mark.parametrize(("run", "other", "number"), [(9, 12, "fixed"), (12, 9, "float")])
def test_drift_with_a_vehicle_identified_on_the_other_run(shared, tmp_path, run, other, number):
    figures = score(shared, number, "outage", bluerov(run), identified(shared, other, tmp_path))
    assert figures["median_m"] <= 0.9
    assert_honest(figures)


def test_error_once_the_fixes_stop_with_no_compass(shared, number):
    figures = score(shared, number, "blackout", BLUEYE, 60)
    assert figures["rms_m"] <= 3.0
    assert_honest(figures)
