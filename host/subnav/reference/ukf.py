"""The unscented Kalman filter, with all 2n + 1 sigma points and α = 1, β = 1, κ = 3 - n."""

import numpy as np

from subnav.reference.kalman import Kalman
from subnav.reference.models import Values
from subnav.reference.system import ANGLES, Process, Sensor, wrapped


def square_root(p: Values) -> Values:
    """L such that L L' = P: the Cholesky factor that takes the position last."""
    order = np.roll(np.arange(len(p)), -3)
    root = np.empty_like(p)
    root[order] = np.linalg.cholesky(p[np.ix_(order, order)])
    return root


def weights(n: int) -> tuple[Values, Values]:
    """For the mean, and for the covariance."""
    others = [1 / 6] * (2 * n)
    return np.array([1 - n / 3, *others]), np.array([2 - n / 3, *others])


def mean_and_deviations(points: Values, angles: slice) -> tuple[Values, Values]:
    """Angles are averaged as differences from the first point, so ±π is no obstacle."""
    mean = points[0] + weights(len(points) // 2)[0] @ wrapped(points - points[0], angles)
    return wrapped(mean, angles), wrapped(points - mean, angles)


class Ukf(Kalman):
    def sigma_points(self) -> Values:
        offsets = square_root(3 * self.covariance).T
        return np.vstack([self.state, self.state + offsets, self.state - offsets])

    def predict(self, process: Process) -> None:
        points = np.array([process.f(point) for point in self.sigma_points()])
        self.state, dx = mean_and_deviations(points, ANGLES)
        self.covariance = dx.T * weights(len(self.state))[1] @ dx + process.q

    def update(self, sensor: Sensor, measured: Values) -> None:
        points = self.sigma_points()
        y, dy = mean_and_deviations(np.array([sensor.h(point) for point in points]), sensor.angles)
        w = weights(len(self.state))[1]
        s = dy.T * w @ dy + sensor.r
        gain = (points - self.state).T * w @ dy @ np.linalg.inv(s)
        self.state = wrapped(self.state + gain @ wrapped(measured - y, sensor.angles))
        self.covariance = self.covariance - gain @ s @ gain.T
