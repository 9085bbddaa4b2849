"""Simulated dives under random thrust, as dive tables."""

import csv

import numpy as np

from simulator.open_loop import run
from subnav.vehicle import load_vehicle
from subnav_core.records import Kind, Type

COLUMNS = {
    Kind.IMU: "ax ay az gx gy gz",
    Kind.DEPTH: "depth",
    Kind.DVL: "dvl_u dvl_v dvl_w",
    Kind.FIX: "north east",
    Kind.HEADING: "yaw",
    Kind.ATTITUDE: "roll pitch yaw",
}
WRONG_HULL = {"error": 0.3, "buoyancy": 3}


def random_steps(vehicle, seconds, seed, used=1):
    """A command for each thruster, which holds for a few seconds at a time."""
    random, thrusters = np.random.default_rng(seed), load_vehicle(vehicle).thrusters
    reach = 0.7 * (thrusters.command_range[1] - thrusters.neutral)
    levels = thrusters.neutral + used * random.uniform(-reach, reach, (seconds, thrusters.count))
    holds = random.uniform(2, 5, thrusters.count)
    return lambda time: levels[(time // holds).astype(int), np.arange(thrusters.count)]


def write_dive(path, sensors, *, vehicle="visor3", seconds=120, seed=0, used=1, **changes):
    """Returns the true hull."""
    commands = random_steps(vehicle, seconds, seed, np.asarray(used))
    fitted = {name: {"decoded": True} for name in sensors} | {
        "imu": {"decoded": True, "gyro_bias": 0.003, "accel_bias": 0.05}
    }
    changes = {"plant": WRONG_HULL, "start": (0, 0, 50, 0, 0, 1)} | changes
    result = run(seconds, commands, seed=seed, vehicle=vehicle, sensors=fitted, **changes)
    stem = "volt" if vehicle == "visor3" else "pwm"
    rows = [
        {"t": time} | {f"{stem}{n + 1}": value for n, value in enumerate(commands(time))}
        for time in (record.time_us / 1e6 for record in result.records(Type.CLOCK, 0))
    ]
    for kind, names in COLUMNS.items():
        for time_us, values in zip(*result.decoded(kind), strict=True):
            rows.append({"t": time_us / 1e6} | dict(zip(names.split(), values, strict=False)))
    with path.open("w", newline="") as file:
        table = csv.DictWriter(file, list({name: None for row in rows for name in row}))
        table.writeheader()
        table.writerows(sorted(rows, key=lambda row: row["t"]))
    return result.simulator.hull


def true_value(hull, name):
    key, _, axis = name.partition(".")
    if key == "net_buoyancy":
        return (hull.volume * hull.water_density - hull.mass) * 9.80665
    if key.startswith("thrust"):
        return 1.0
    index = ["x", "y", "z", "roll", "pitch", "yaw"].index(axis)
    if key == "total_inertia":
        return hull.inertia[index - 3] + hull.added_mass[index]
    return getattr(hull, key)[index]
