import numpy as np
import pytest

from estimators.navigator.voyage import Voyage, rov
from subnav.vehicle import load_vehicle
from subnav_core.errors import InputError
from subnav_core.navigator import Navigator, sample_calls
from subnav_core.records import Kind


def test_single_steps_level_a_vehicle_that_has_no_hull(number):
    navigator = Navigator(load_vehicle("blueye-x3").settings(), number, (1, 2, 3, 0, 0, 0.5))
    force = 9.80665 * np.array([np.sin(0.2), 0, -np.cos(0.2)])
    navigator.sample(Kind.IMU, 0.05, [*force, 0, 0, 0], dt=0.05)
    output = navigator.step(0.05, wrench=[50, 0, 0, 0, 0, 0])
    assert output["state"][:6] == pytest.approx([1, 2, 3, 0, 0.2, 0.5], abs=1e-4)
    assert output["attitude_aligned"]
    assert not output["model_applies"]


def test_a_run_in_pieces_equals_the_whole(number):
    voyage = Voyage(5)
    navigator = Navigator(voyage.vehicle.settings(), number)
    pieces = [navigator.run(piece) for piece in np.array_split(voyage.calls(), 7)]
    assert np.array_equal(np.concatenate(pieces)["state"], voyage.run(number).out["state"])


def test_bad_settings_and_arrays_are_refused_by_name():
    settings = rov().settings()
    with pytest.raises(InputError, match=r"navigator\.dvl\.noise"):
        Navigator(settings | {"navigator.dvl.noise": -1})
    with pytest.raises(InputError, match="above zero"):
        Navigator({key: value for key, value in settings.items() if "dvl" not in key})
    with pytest.raises(InputError, match="start pose"):
        Navigator(settings, start_pose=[np.nan] * 6)
    with pytest.raises(InputError, match="shape"):
        sample_calls(Kind.DVL, [0], [[1, 2, 3]])
    with pytest.raises(InputError, match="CALL"):
        Navigator(settings).run(np.zeros(3))
