"""The `[pid]` table: gains of the `pid` and `pid-gravity` controllers."""

from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from subnav.vehicle._gains import default_max_error, total_mass
from subnav.vehicle.hull import Hull
from subnav.vehicle.section import PerAxis, Section
from subnav.vehicle.thrusters import Thrusters

_INTEGRAL_RATIO = 0.1  # the integral's corner, as a part of the bandwidth


class Pid(Section):
    """PID gains for north, east, depth, roll, pitch and yaw. Those left out come from the hull."""

    bandwidth: PerAxis = (1.0, 1.0, 1.2, 3.0, 3.0, 2.0)
    """Natural frequency of the critically damped loop that derived gains give, rad/s."""
    kp: PerAxis | None = None
    """Proportional gain, N/m and N m/rad."""
    ki: PerAxis | None = None
    """Integral gain, N/(m s) and N m/(rad s)."""
    kd: PerAxis | None = None
    """Derivative gain, N s/m and N m s/rad."""
    max_error: PerAxis | None = None
    """A larger error counts as this, m and rad, which sets the speed towards a far target."""
    max_integral: PerAxis | None = None
    """Limit of the integral term, N and N m. Default: half of what the thrusters can give."""
    compensation: Annotated[float, Field(ge=0, le=1)] = 1.0
    """The part of the estimated disturbance that is cancelled."""

    def settings(self) -> dict[str, ArrayLike]:
        return {key: value for key, value in super().settings().items() if key != "bandwidth"}

    def derived(self, hull: Hull | None, thrusters: Thrusters | None) -> dict[str, ArrayLike]:
        """Every gain and limit: as given, or else placed for this hull."""
        if hull is None or thrusters is None:
            return {}
        mass, drag = total_mass(hull), np.array(hull.linear_damping)
        # The gains act north and east, which fall on either body axis as the vehicle turns.
        mass[:2], drag[:2] = mass[:2].mean(), drag[:2].min()
        bandwidth = np.array(self.bandwidth)
        kp = np.array(self.kp or mass * bandwidth**2)
        critical = 2 * np.sqrt(kp * mass)
        kd = np.array(self.kd or np.maximum(critical - drag, critical / 2))
        return {
            "kp": kp,
            "ki": self.ki or _INTEGRAL_RATIO * kp * np.sqrt(kp / mass),
            "kd": kd,
            "max_error": self.max_error or default_max_error(kp, kd, hull, thrusters),
            "max_integral": self.max_integral or thrusters.authority / 2,
        }
