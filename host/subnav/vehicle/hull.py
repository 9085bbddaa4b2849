"""The `[hull]` table: what the vehicle weighs and how the water acts on it."""

from enum import StrEnum

from subnav.vehicle.section import NonNegative, PerAxis, Positive, Section, Vector3

GRAVITY = 9.80665
"""m/s²"""


class HullModel(StrEnum):
    FOSSEN = "fossen"
    QUADROTOR = "quadrotor"


class Hull(Section):
    """The hull model. Its origin is the centre of gravity; its axes are forward, right, down."""

    model: HullModel = HullModel.FOSSEN
    """The equations of motion: "fossen" for an ROV, or "quadrotor"."""
    mass: Positive
    """Mass in air, kg."""
    inertia: tuple[Positive, Positive, Positive]
    """Moments of inertia about x, y and z, kg m²."""
    volume: NonNegative
    """Volume of water displaced, m³. The vehicle is neutral at mass / water_density."""
    water_density: Positive = 1000.0
    """kg/m³: 1000 for fresh water, about 1025 for the sea."""
    centre_of_buoyancy: Vector3 = (0.0, 0.0, 0.0)
    """From the centre of gravity, m. A vehicle that rights itself has a negative z."""
    added_mass: PerAxis = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    """Water carried along in surge, sway and heave, kg, and in roll, pitch and yaw, kg m²."""
    linear_damping: PerAxis
    """Drag in proportion to speed on the same six axes, N s/m and N m s."""
    quadratic_damping: PerAxis
    """Drag in proportion to speed squared, N s²/m² and N m s²."""
