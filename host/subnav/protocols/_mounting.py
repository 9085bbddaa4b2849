"""How a sensor sits in the vehicle."""

from functools import lru_cache
from math import cos, sin

import numpy as np
from numpy.typing import ArrayLike, NDArray


@lru_cache(maxsize=16)
def _sensor_to_body(roll: float, pitch: float, yaw: float) -> NDArray[np.float64]:
    about_x = [[1, 0, 0], [0, cos(roll), -sin(roll)], [0, sin(roll), cos(roll)]]
    about_y = [[cos(pitch), 0, sin(pitch)], [0, 1, 0], [-sin(pitch), 0, cos(pitch)]]
    about_z = [[cos(yaw), -sin(yaw), 0], [sin(yaw), cos(yaw), 0], [0, 0, 1]]
    return np.asarray(np.array(about_z) @ np.array(about_y) @ np.array(about_x), dtype=np.float64)


def in_sensor_axes(mounting: tuple[float, float, float], body: ArrayLike) -> NDArray[np.float64]:
    """Body vectors, one to a row, as the sensor sees them."""
    vectors = np.asarray(body, dtype=np.float64)
    return vectors @ _sensor_to_body(*mounting) if any(mounting) else vectors
