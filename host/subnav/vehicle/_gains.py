"""What both controllers derive their default settings from."""

import numpy as np
from numpy.typing import NDArray

from subnav.vehicle.hull import Hull
from subnav.vehicle.thrusters import Thrusters

_SHARE_OF_AUTHORITY = 0.7  # the rest is left for the other axes and for disturbances
_FARTHEST = (100.0, 100.0, 100.0, np.pi, np.pi, np.pi)


def total_mass(hull: Hull) -> NDArray[np.float64]:
    """Rigid-body plus added mass on each axis, kg and kg m²."""
    return np.asarray(np.add([hull.mass] * 3 + list(hull.inertia), hull.added_mass))


def default_max_error(stiffness: NDArray[np.float64], thrusters: Thrusters) -> NDArray[np.float64]:
    """The error at which a spring of this stiffness takes its share of the thrust."""
    force = _SHARE_OF_AUTHORITY * thrusters.authority
    usable = (force > 0) & (stiffness > 0)
    error = np.minimum(
        np.divide(force, stiffness, out=np.array(_FARTHEST), where=usable), _FARTHEST
    )
    error[:2] = error[:2].min()  # north and east fall on either body axis
    return np.asarray(error)
