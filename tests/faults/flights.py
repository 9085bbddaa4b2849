"""A short dive with every sensor, flown in closed loop with faults injected."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from subnav.recording import Recording
from subnav.scenario import Scenario
from subnav.sim import Plan, records
from subnav_core.records import Event

ONSET = 12.0
"""s. The vehicle is aligned and under way by then."""

DIVE = {
    "vehicle": "bluerov2-heavy",
    "estimator": "navigator",
    "duration": 32,
    "current": (0.1, -0.1, 0),
    "target": [
        {"time": 6, "north": 6, "east": 3, "depth": 6, "yaw": 0.8},
        {"time": 18, "north": 4, "east": 5, "depth": 5, "yaw": -0.5},
    ],
    "plant.error": 0.1,
    "sensors.imu": {"gyro_bias": 0.003, "accel_bias": 0.03},
    "sensors.depth": {},
    "sensors.dvl": {},
    "sensors.fix": {"noise": 0.3},
}
EKF = {
    "vehicle": "visor3",
    "estimator": "ekf",
    "current": (0, 0, 0),
    "plant.error": 0,
    "sensors": {"imu": {"gyro_bias": 0, "accel_bias": 0}, "depth": None, "dvl": None, "fix": None},
}
UKF = {
    "estimator": "ukf",
    "measurement": "pose",
    "duration": 28,
    "sensors": {"depth": None, "dvl": None, "fix": None},
}


def fault(kind, sensor=None, value=None, start=ONSET, **keys):
    return {"kind": kind, "sensor": sensor, "value": value, "start": start, **keys}


@dataclass(frozen=True)
class Flight:
    stream: bytes
    run: Recording

    def events(self, code: Event, text=""):
        """The times in seconds of the events with this code, and this text in them."""
        return [e.time_us / 1e6 for e in self.run.events if e.code == code and text in e.text]

    def after(self, time):
        return self.run.t >= time

    def error(self, columns, since=ONSET):
        """The largest error of the estimate in these states."""
        return np.linalg.norm(self.run.errors[self.after(since), columns], axis=1).max()

    def sigmas(self, columns=slice(0, 6), since=ONSET):
        """The largest error in units of the estimate's own standard deviation."""
        rows = self.after(since)
        return abs(self.run.errors[rows, columns] / self.run.steps["sigma"][rows, columns]).max()

    def strayed_from(self, other):
        """How far the true vehicle ever was from where it was in another flight, m."""
        times = self.run.t
        there = [np.interp(times, other.run.t, other.run.truth[:, axis]) for axis in range(3)]
        return np.linalg.norm(self.run.truth[:, :3] - np.transpose(there), axis=1).max()


def fly(number, *faults, seed=0, is_start_known=True, **changes):
    scenario = Scenario().overridden(DIVE).overridden({"fault": faults, **changes})
    plan = Plan.of(scenario)
    if not is_start_known:
        plan = replace(plan, setup=replace(plan.setup, start_pose=None))
    stream = records(plan, number, seed)
    run = Recording.from_stream(stream)
    for name in ("state", "sigma", "command"):
        assert np.isfinite(run.steps[name]).all()
    return Flight(stream, run)


@cache
def sound_flight(number):
    return fly(number)
