"""Open-loop dives for the filters' tests: the reference model, integrated finely, with noise."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from subnav.reference.models import model_of
from subnav.reference.system import wrapped
from subnav.vehicle import load_vehicle
from subnav.vehicle.filter import Filter

START = (1.0, -2.0, 10.0, 0.02, -0.03, 3.0)
SAMPLES = 7.5
STEP = {"imu": 0.05, "pose": 0.01}

_ROOT_STEP, _ARM = 0.1, 0.109
_PER_THRUSTER = np.array([0, 0, 2, 2**0.5 * _ARM, 2**0.5 * _ARM, 2 * _ARM])
PRINTED_TUNING = {
    "pose_noise": np.sqrt(np.repeat([0.1, 0.01], 3)),
    "initial_pose": np.sqrt(np.repeat([0.1, 0.01], 3)),
    "initial_velocity": np.sqrt(np.repeat([10, 1], 3)),
    "initial_disturbance": _PER_THRUSTER,
    "initial_disturbance_rate": _PER_THRUSTER * 10**0.5,
    "initial_disturbance_acceleration": _PER_THRUSTER * 10,
    "pose_drift": np.sqrt(np.repeat([1e-2, 1e-3], 3)) / _ROOT_STEP,
    "wrench_noise": np.sqrt(np.repeat([1, 0.1], 3))
    / _ROOT_STEP
    * [*[1.38] * 3, 0.854, 0.854, 0.9361],
    "zero_order_drift": _PER_THRUSTER * 5e5**0.5 / _ROOT_STEP,
    "disturbance_drift": _PER_THRUSTER * 5e5**0.5 / _ROOT_STEP,
    "disturbance_rate_drift": _PER_THRUSTER * 1e4 / _ROOT_STEP,
    "disturbance_acceleration_drift": _PER_THRUSTER * 1e5 / _ROOT_STEP,
}
"""Ohhira et al.'s P0, Q and R, whose variances span 13 decades."""


def vehicle(name, **tuning):
    """A shipped hull with the default noise, so that retuning its file moves no test here."""
    values = {key: np.asarray(value).tolist() for key, value in tuning.items()}
    return load_vehicle(name).overridden({"filter": Filter(**values).model_dump(mode="json")})


@dataclass(frozen=True)
class Dive:
    dt: float
    wrench: np.ndarray
    truth: np.ndarray
    measured: dict
    """Arrays by the name of their argument."""

    def run(self, firmware, **changes):
        arguments = self.measured | changes
        return firmware.run(
            self.dt, self.wrench, samples=SAMPLES, keep_covariance=True, **arguments
        )

    def follow(self, reference):
        """The states and covariances of a filter that takes one step at a time."""
        states, covariances = [], []
        for k, wrench in enumerate(self.wrench):
            measured = {name: rows[k] for name, rows in self.measured.items()}
            reference.step(self.dt, wrench, samples=SAMPLES, **measured)
            states.append(reference.state)
            covariances.append(reference.covariance)
        return np.array(states), np.array(covariances)


def _wrench(name, t):
    waves = np.sin(np.outer(t, [0.3, 0.5, 0.7, 2.1, 1.7, 0.2]) + np.array([0, 1, 2, 1.6, 1.6, 1]))
    if name == "quadrotor":
        return waves * [0, 0, 0.5, 0.3, 0.3, 0.3] - [0, 0, 2.75, 0, 0, 0]
    return waves * [25, 15, 10, 0.3, 0.3, 1.5]


@cache
def dive(name, sensor, seconds):
    """A wandering dive whose heading soon crosses ±π."""
    model, dt = model_of(load_vehicle(name).hull), STEP[sensor]
    wrench = _wrench(name, np.arange(round(seconds / dt)) * dt)
    x, truth, means = np.array([*START, 0, 0, 0, 0, 0, 0]), [], []
    for tau in wrench:
        k1 = model.rates(x, tau)
        k2 = model.rates(x + dt / 2 * k1, tau)
        k3 = model.rates(x + dt / 2 * k2, tau)
        k4 = model.rates(x + dt * k3, tau)
        means.append(model.imu(x + dt / 4 * (k1 + k2), tau))
        x = x + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        truth.append(x)
    truth, noise = wrapped(np.array(truth)), Filter()
    normal = np.random.default_rng(0).normal(size=wrench.shape)
    if sensor == "pose":
        return Dive(dt, wrench, truth, {"pose": wrapped(truth[:, :6] + normal * noise.pose_noise)})
    sigma = np.repeat([noise.accelerometer_noise, noise.gyro_noise], 3) / np.sqrt(SAMPLES)
    imu = means + normal * sigma
    return Dive(dt, wrench, truth, {"force": imu[:, :3], "rate": imu[:, 3:]})


def sigmas_of(covariances):
    return np.sqrt(np.diagonal(covariances, axis1=-2, axis2=-1))


def differences(states, covariances, true_states, true_covariances):
    """The largest difference in state and in covariance, in units of the true sigmas."""
    sigmas = sigmas_of(true_covariances)
    scale = sigmas[:, :, None] * sigmas[:, None, :]
    return (
        np.abs(wrapped(states - true_states) / sigmas).max(),
        np.abs((covariances - true_covariances) / scale).max(),
    )
