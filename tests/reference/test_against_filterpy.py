"""The reference filters against filterpy's, on the same model and measurements."""

import numpy as np
import pytest
from filterpy.kalman import ExtendedKalmanFilter, MerweScaledSigmaPoints, UnscentedKalmanFilter

from estimators.dives import SAMPLES, START, differences, dive, vehicle
from subnav.reference.ekf import Ekf
from subnav.reference.system import System, jacobian, wrapped
from subnav.reference.ukf import Ukf, square_root


def test_the_ekf_agrees():
    visor3, run = vehicle("visor3"), dive("visor3", "imu", 5)
    system, theirs, results = System(visor3), ExtendedKalmanFilter(12, 6), []
    theirs.x, theirs.P = system.start(START)
    for wrench, force, rate in zip(run.wrench, *run.measured.values(), strict=True):
        middle = system.middle(theirs.x, wrench, run.dt)
        process = system.process(theirs.x, middle, wrench, run.dt)
        theirs.F, theirs.Q, predicted = (
            jacobian(process.f, theirs.x),
            process.q,
            process.f(theirs.x),
        )
        theirs.predict()
        theirs.x = predicted
        imu = system.imu_sensor(theirs.x, middle, wrench, run.dt, SAMPLES)
        theirs.update(np.r_[force, rate], lambda x, h=imu.h: jacobian(h, x), imu.h, imu.r)
        results.append((theirs.x, theirs.P))

    expected = map(np.array, zip(*results, strict=True))
    assert max(differences(*run.follow(Ekf(visor3, "none", START)), *expected)) < 1e-9


@pytest.mark.parametrize("disturbance", ["none", "zero-order", "second-order"])
def test_the_ukf_agrees(disturbance):
    quadrotor, run = vehicle("quadrotor"), dive("quadrotor", "pose", 0.3)
    system, results = System(quadrotor, disturbance), []
    n, sensor = len(system.initial_sigmas), system.pose_sensor()
    points = MerweScaledSigmaPoints(n, 1, 1, 3 - n, sqrt_method=lambda p: square_root(p).T)
    theirs = UnscentedKalmanFilter(
        n, 6, run.dt, sensor.h, None, points, residual_z=lambda a, b: wrapped(a - b)
    )
    theirs.x, theirs.P = system.start(START)
    for wrench, pose in zip(run.wrench, run.measured["pose"], strict=True):
        process = system.process(theirs.x, theirs.x, wrench, run.dt)
        theirs.Q = process.q
        theirs.predict(fx=lambda x, _, f=process.f: f(x))
        theirs.sigmas_f = points.sigma_points(theirs.x, theirs.P)  # or the update would not see Q
        theirs.update(pose, sensor.r)
        results.append((theirs.x, theirs.P))

    expected = map(np.array, zip(*results, strict=True))
    assert max(differences(*run.follow(Ukf(quadrotor, disturbance, START)), *expected)) < 1e-8
