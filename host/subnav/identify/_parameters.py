"""The values that are fitted, each with what is believed of it before the dives are seen."""

import math
from dataclasses import dataclass

from subnav.vehicle.hull import GRAVITY, Hull
from subnav.vehicle.thrusters import AXES, Drive

THRUST_SCALE = "thrust_scale"
THRUST_EXPONENT = "thrust_exponent"
BUOYANCY = "net_buoyancy"

_USUAL_SPEED = 0.3
"""m/s and rad/s. It says how much linear damping is worth how much quadratic."""


@dataclass(frozen=True)
class Parameter:
    """A value with a normal prior on its `coordinate`, in units of the prior's own spread.

    A size is uncertain by a factor, so its coordinate is the logarithm of the value plus an
    `offset`, which lets it reach zero. Without an offset the coordinate is linear.
    """

    name: str
    unit: str
    before: float
    spread: float
    offset: float | None = None

    def value(self, coordinate: float) -> float:
        if self.offset is None:
            return self.before + self.spread * coordinate
        total = (self.before + self.offset) * math.exp(self.spread * coordinate)
        return max(total - self.offset, 0.0)

    def sigma(self, coordinate: float, sigma: float) -> float:
        """A coordinate's standard deviation in the value's unit."""
        slope = 1.0 if self.offset is None else self.value(coordinate) + self.offset
        return self.spread * slope * sigma

    @property
    def lowest(self) -> float:
        """The coordinate of zero, for a size."""
        if not self.offset:
            return -math.inf
        return math.log(self.offset / (self.before + self.offset)) / self.spread


def _axis(hull: Hull, axis: int) -> list[Parameter]:
    name = AXES[axis]
    if axis < 3:
        rigid, units = hull.mass, ("N s/m", "N s²/m²")
        inertia = Parameter(f"added_mass.{name}", "kg", hull.added_mass[axis], 0.5, rigid)
    else:
        # A vehicle is easily weighed, but its own inertia is no better known than the water's.
        rigid, units = hull.inertia[axis - 3], ("N m s", "N m s²")
        total = rigid + hull.added_mass[axis]
        inertia = Parameter(f"total_inertia.{name}", "kg m²", total, 0.5, 0.0)
    linear, quadratic = hull.linear_damping[axis], hull.quadratic_damping[axis]
    # A file with no damping at all still needs a scale: that of a ten-second coast.
    floor = 0.3 * ((linear + quadratic * _USUAL_SPEED) or rigid / 10)
    return [
        inertia,
        Parameter(f"linear_damping.{name}", units[0], linear, 0.7, floor),
        Parameter(f"quadratic_damping.{name}", units[1], quadratic, 0.7, floor / _USUAL_SPEED),
    ]


def translation(hull: Hull) -> list[Parameter]:
    """What surge, sway and heave depend on."""
    buoyancy = (hull.volume * hull.water_density - hull.mass) * GRAVITY
    return [
        *(parameter for axis in range(3) for parameter in _axis(hull, axis)),
        Parameter(BUOYANCY, "N", buoyancy, 0.03 * hull.mass * GRAVITY),
    ]


def rotation(hull: Hull) -> list[Parameter]:
    """What roll, pitch and yaw depend on besides."""
    centre = zip("xyz", hull.centre_of_buoyancy, strict=True)
    return [
        *(parameter for axis in range(3, 6) for parameter in _axis(hull, axis)),
        *(Parameter(f"centre_of_buoyancy.{name}", "m", value, 0.03) for name, value in centre),
    ]


def thrust(drive: Drive) -> list[Parameter]:
    """The scale of the thrust curve, and its shape."""
    return [
        Parameter(THRUST_SCALE, "", drive.thrust_scale, 0.2, 0.0),
        Parameter(THRUST_EXPONENT, "", 1.0, 0.2, 0.0),
    ]


def bent_table(thrust: tuple[float, ...], exponent: float) -> tuple[float, ...]:
    """A thrust table raised to a power, about a third of full thrust.

    Tables are measured in still water on a steady supply. In a dive the battery sags and the water
    is already moving, and both take most from the top of the curve.
    """
    pivot = thrust[-1] / 3
    return tuple(math.copysign(pivot * abs(value / pivot) ** exponent, value) for value in thrust)


def circumstances(dive: int, has_attitude: bool) -> list[Parameter]:
    """What belongs to one dive and not to the vehicle."""
    biased = () if has_attitude else AXES[:3]
    return [
        Parameter(f"current_north.{dive}", "m/s", 0.0, 0.2),
        Parameter(f"current_east.{dive}", "m/s", 0.0, 0.2),
        Parameter(f"command_delay.{dive}", "s", 0.0, 0.1),
        *(Parameter(f"gyro_bias.{dive}.{axis}", "rad/s", 0.0, 0.01) for axis in biased),
    ]
