from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from subnav.reference.control import allocate
from subnav.vehicle import load_vehicle
from subnav_core.control import Allocator
from subnav_core.errors import InputError

TOLERANCE = {"float": 2e-4, "double": 1e-10, "fixed": 2e-6}
CONTROLLED = {
    "visor3": [1, 1, 1, 0, 0, 1],
    "bluerov2": [1, 1, 1, 1, 0, 1],
    "bluerov2-heavy": [1, 1, 1, 1, 1, 1],
    "quadrotor": [0, 0, 1, 1, 1, 1],
}
every_vehicle = pytest.mark.parametrize("name", CONTROLLED)
every_number = pytest.mark.parametrize("number", TOLERANCE)
vehicle = cache(load_vehicle)


def allocator(name, number="double"):
    return Allocator(vehicle(name).settings(), number)


@every_number
@every_vehicle
def test_it_is_the_pseudo_inverse_scaled_to_fit(name, number):
    thrusters = vehicle(name).thrusters
    demands = np.random.default_rng(0).normal(size=(60, 6)) * np.logspace(-2, 2.5, 60)[:, None]
    result = allocator(name, number).allocate(demands)
    thrust, scale = map(np.array, zip(*(allocate(thrusters, row) for row in demands), strict=True))

    assert scale.min() < 0.5 < scale.max() == 1
    close = {"atol": TOLERANCE[number], "rtol": 0}
    np.testing.assert_allclose(result.thrust, thrust, **close)
    np.testing.assert_allclose(result.scale, scale, **close)
    np.testing.assert_allclose(thrusters.thrust(result.command), thrust, **close)
    np.testing.assert_allclose(result.wrench, thrust @ thrusters.geometry.T, **close)
    axes = thrusters.controlled
    np.testing.assert_allclose(result.wrench[:, axes], (scale[:, None] * demands)[:, axes], **close)


@every_number
@given(st.lists(st.floats() | st.floats(-500, 500), min_size=6, max_size=6))
def test_no_demand_exceeds_five_volts(number, demand):
    result = allocator("visor3", number).allocate(demand)
    assert np.abs(result.command).max() <= 5
    assert np.isfinite(result.wrench).all()


@every_number
@pytest.mark.parametrize("demand", [0, np.nan, np.inf])
def test_no_demand_or_a_broken_one_is_neutral(number, demand):
    result = allocator("bluerov2", number).allocate([0, 0, 0, 0, 0, demand])
    assert list(result.command) == [1500] * 6
    assert result.scale == (demand == 0)


@every_vehicle
def test_full_stick_just_reaches_a_limit(name):
    shared = allocator(name)
    assert list(shared.authority > 0) == CONTROLLED[name]
    np.testing.assert_allclose(shared.authority, vehicle(name).thrusters.authority)
    sticks = np.diag(shared.authority)[shared.authority > 0]
    scales = [shared.allocate(sign * 1.25 * sticks).scale for sign in (1, -1)]
    np.testing.assert_allclose(np.min(scales, axis=0), 0.8)


def test_the_applied_wrench_includes_what_is_not_controlled():
    wrench = allocator("visor3").allocate([50, 0, 0, 0, 0, 0]).wrench
    assert wrench == pytest.approx([50, 0, 0, 0, 50 * 0.04, 0], abs=1e-6)


@every_number
@pytest.mark.parametrize("efficiency", [0, 0.4])
@pytest.mark.parametrize("thruster", range(8))
def test_the_heavy_keeps_every_axis_without_any_one_thruster(thruster, efficiency, number):
    heavy = allocator("bluerov2-heavy", number)
    heavy.set_efficiency(thruster, efficiency)
    demand = np.array([10, -8, 12, 0.5, -0.4, 1])
    result = heavy.allocate(demand)

    delivered = np.where(np.arange(8) == thruster, efficiency, 1)
    geometry = vehicle("bluerov2-heavy").thrusters.geometry * delivered
    np.testing.assert_allclose(result.thrust, np.linalg.pinv(geometry) @ demand, atol=1e-3)
    np.testing.assert_allclose(result.wrench, demand, atol=1e-3)
    assert (result.command[thruster] == 1500) == (efficiency == 0)


def test_depth_and_heading_are_the_last_to_be_given_up():
    rov = allocator("bluerov2")
    for thruster in (0, 1, 4):
        rov.set_efficiency(thruster, 0)
    assert list(rov.authority > 0) == [1, 0, 1, 0, 0, 1]
    for thruster in (0, 1, 4):
        rov.set_efficiency(thruster, 1)
    assert list(rov.authority > 0) == CONTROLLED["bluerov2"]


def test_wrong_arguments_are_refused():
    rov = allocator("visor3")
    with pytest.raises(InputError, match="shape"):
        rov.allocate([1, 2, 3])
    with pytest.raises(InputError, match="from 0 to 3"):
        rov.set_efficiency(4, 0)
    with pytest.raises(InputError, match="from 0 to 1"):
        rov.set_efficiency(0, np.nan)
