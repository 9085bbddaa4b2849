"""A made-up dive whose answer is known: a level circle at constant speed and depth."""

import numpy as np

SPEED, RATE, DEPTH = 0.5, 0.1, 3.0
RADIUS = SPEED / RATE


def position(t):
    return RADIUS * np.sin(RATE * t), RADIUS * (1 - np.cos(RATE * t))


def circle(seconds=20, imu_hz=50):
    """The columns of a dive table: an IMU, then depth, DVL and compass at 5 Hz, fixes at 1 Hz."""
    rows = np.arange(seconds * imu_hz + 1)
    t, noise = rows / imu_hz, np.random.default_rng(1)

    def sensor(value, sigma, hz=imu_hz):
        readings = np.round(value + noise.normal(0, sigma, len(t)), 5)
        return np.where(rows % max(imu_hz // hz, 1) == 0, readings, np.nan)

    imu = {"ax": 0, "ay": SPEED * RATE, "az": -9.81, "gx": 0, "gy": 0, "gz": RATE}
    aids = {"depth": DEPTH, "dvl_u": SPEED, "dvl_v": 0, "dvl_w": 0, "yaw": RATE * t}
    north, east = position(t)
    return (
        {"t": t}
        | {name: sensor(value, 0.001) for name, value in imu.items()}
        | {name: sensor(value, 0.005, 5) for name, value in aids.items()}
        | {"north": sensor(north, 0.1, 1), "east": sensor(east, 0.1, 1)}
        | {"fix_sigma": sensor(0.1, 0, 1)}
    )
