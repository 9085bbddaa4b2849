"""The extended Kalman filter."""

import numpy as np

from subnav.reference.kalman import Kalman
from subnav.reference.models import Values
from subnav.reference.system import Process, Sensor, jacobian, wrapped


class Ekf(Kalman):
    def predict(self, process: Process) -> None:
        f = jacobian(process.f, self.state)
        self.state = wrapped(process.f(self.state))
        self.covariance = f @ self.covariance @ f.T + process.q

    def update(self, sensor: Sensor, measured: Values) -> None:
        x, p = self.state, self.covariance
        h = jacobian(sensor.h, x)
        gain = p @ h.T @ np.linalg.inv(h @ p @ h.T + sensor.r)
        kept = np.eye(len(x)) - gain @ h
        self.state = wrapped(x + gain @ wrapped(measured - sensor.h(x), sensor.angles))
        self.covariance = kept @ p @ kept.T + gain @ sensor.r @ gain.T
