import pytest

from subnav.vehicle import load_vehicle
from subnav.vehicle.fixed_range import check_fixed_range
from subnav_core.errors import InputError


@pytest.mark.parametrize("name", ["visor3", "bluerov2", "bluerov2-heavy", "quadrotor"])
def test_a_shipped_vehicle_fits_until_a_gain_outgrows_the_range(name):
    settings = load_vehicle(name).settings() | {"hull.centre_of_buoyancy": [1e-17, 0, 0]}
    check_fixed_range(settings)
    with pytest.raises(InputError, match=r"pid\.kp holds -3e\+09"):
        check_fixed_range(settings | {"pid.kp": [1, -3e9]})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hull.mass": 1e12}, r"hull\.mass holds 1e\+12"),
        ({"hull.mass": 2e8}, r"hull\.mass makes the total"),
        ({"hull.inertia": [1, 1e-10, 1]}, r"hull\.inertia holds 1e-10"),
        ({"hull.inertia": [1, 1e-5, 1]}, r"hull\.inertia makes the acceleration"),
        ({"hull.volume": 1e6}, r"hull\.volume makes the buoyancy"),
        ({"hull.quadratic_damping": [1e8] * 6}, r"hull\.quadratic_damping makes the drag"),
        ({"hull.linear_damping": [0, 0, 1e-11, 0, 0, 0]}, r"hull\.linear_damping holds 1e-11"),
    ],
)
def test_the_value_that_does_not_fit_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        check_fixed_range(load_vehicle("quadrotor").settings() | changes)
