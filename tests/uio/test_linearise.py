import numpy as np
import pytest
from scipy.signal import lsim

from subnav.scenario import Scenario
from subnav.simulator import Simulator
from subnav.uio.design import design
from subnav.uio.linearise import linearise
from subnav.vehicle import load_vehicle
from subnav_core.errors import InputError
from subnav_core.records import STATE_NAMES


@pytest.mark.parametrize("speed", [0.0, 0.6, -0.4])
def test_the_model_follows_the_simulator_near_its_flight(speed):
    """Both are pushed in every way at once. The flight itself is simulated too, and subtracted."""
    vehicle = load_vehicle("bluerov2-heavy").overridden({"hull.volume": 0.0137})
    thrusters = vehicle.thrusters
    drive = {"kind": "thrust", "max_thrust": 100}
    vehicle = vehicle.model_copy(update={"drive": type(vehicle.drive)(**drive)})
    surge_drag = (13.7 + 141 * abs(speed)) * speed
    trim = np.linalg.pinv(thrusters.geometry) @ [surge_drag, 0, 0.2 * 9.80665, 0, 0, 0]
    random = np.random.default_rng(0)
    push, nudge = 1e-5 * random.normal(size=8), 1e-6 * random.normal(size=12)

    def fly(size):
        start = np.array([0, 0, 5, 0, 0, 0, speed, 0, 0, 0, 0, 0]) + size * nudge
        scenario = Scenario(start=start[:6].tolist(), start_velocity=start[6:].tolist())
        simulator = Simulator(scenario, vehicle, 0, 50_000)
        for _ in range(21):
            simulator.advance(trim + size * push)
        return simulator.truth

    a, b, c, _ = linearise(vehicle, speed, STATE_NAMES).plant
    _, outputs, _ = lsim((a, b, c, np.zeros((12, 8))), [push, push], [0, 1], nudge)
    np.testing.assert_allclose(fly(1) - fly(0), outputs[-1], rtol=1e-3, atol=1e-9)


def test_visor3_needs_no_choices():
    model = linearise(load_vehicle("visor3"), 0.5)
    assert model.states == STATE_NAMES[2:]
    np.testing.assert_allclose(model.plant.d[-3:], np.diag([1 / 3.5, 1 / 5, 1 / 4.5]))
    assert np.linalg.eigvals(design(model).A_hat).real.max() < -0.2


def test_a_force_cannot_be_found_without_its_velocity():
    with pytest.raises(InputError, match="rank condition fails"):
        design(linearise(load_vehicle("visor3"), 0.5, unknown=["x"]))


@pytest.mark.parametrize(
    ("vehicle", "speed", "measure", "cause"),
    [
        ("quadrotor", 0, None, "fossen"),
        ("visor3", np.nan, None, "speed must be within"),
        ("visor3", 0, ["heave"], "no state called 'heave'"),
        ("visor3", 0, ["depth"], "measure one of u, v, w"),
    ],
)
def test_bad_choices_are_named(vehicle, speed, measure, cause):
    with pytest.raises(InputError, match=cause):
        linearise(load_vehicle(vehicle), speed, measure)
