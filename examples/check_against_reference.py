"""Runs the C EKF in each number type beside the NumPy golden model, on the same noisy poses."""

import numpy as np

from subnav.reference.ekf import Ekf
from subnav.vehicle import load_vehicle
from subnav_core.filter import Filter

STEP_S, STEPS = 0.05, 200
WRENCH = [20.0, 5.0, 2.0, 0.0, 0.0, 0.5]  # N and N m

vehicle = load_vehicle("visor3")
noise = np.random.default_rng(0).normal(size=(STEPS, 6)) * vehicle.filter.pose_noise

# A filter with no measurements just follows its model, which makes a simple true vehicle.
truth, reference = Ekf(vehicle), Ekf(vehicle)
poses, expected = np.empty((STEPS, 6)), np.empty((STEPS, 12))
for step in range(STEPS):
    truth.step(STEP_S, WRENCH)
    poses[step] = truth.state[:6] + noise[step]
    reference.step(STEP_S, WRENCH, pose=poses[step])
    expected[step] = reference.state

for number in ("double", "float", "fixed"):
    firmware = Filter(vehicle.settings(), "ekf", number=number)
    states = firmware.run(STEP_S, np.tile(WRENCH, (STEPS, 1)), pose=poses).state
    print(f"{number:6} differs by at most {np.abs(states - expected).max():.1e}")
