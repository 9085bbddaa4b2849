"""The true vehicle and the sea around it. The firmware is told none of this."""

from enum import StrEnum
from typing import Annotated

from pydantic import Field

from subnav.vehicle.section import PerAxis, Section, Vector3

_Factor = Annotated[float, Field(ge=0, le=10)]


class Plant(Section):
    """How the true vehicle differs from its vehicle file."""

    error: Annotated[float, Field(ge=0, le=0.9)] = 0.0
    """Each inertia, added mass and damping is wrong by this share, up or down as the seed falls."""
    drag: _Factor = 1.0
    """Multiplies all damping."""
    added_mass: _Factor = 1.0
    """Multiplies all added mass."""
    thrust: _Factor = 1.0
    """Multiplies all thrust."""
    buoyancy: float = 0.0
    """Added to the buoyancy, N."""
    force_noise: PerAxis = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    """Density of a white wrench on each body axis, N/√Hz and N m/√Hz."""


class WaveForce(StrEnum):
    FULL = "full"
    THRUST_AXIS = "thrust-axis"


class Waves(Section):
    """A JONSWAP sea over deep water, which acts on the hull through Morison's equation."""

    height: Annotated[float, Field(gt=0, le=30)]
    """Significant height, m."""
    period: Annotated[float, Field(ge=1, le=30)]
    """Period at the spectrum's peak, s."""
    direction: float = 0.0
    """The heading that the waves travel along, rad."""
    spread: Annotated[float, Field(ge=0, le=3.2)] = 0.0
    """Standard deviation of the single waves' directions, rad."""
    peak_enhancement: Annotated[float, Field(ge=1, le=20)] = 3.3
    """JONSWAP's γ; 1 gives the Pierson-Moskowitz spectrum."""
    force: WaveForce = WaveForce.FULL
    """With thrust-axis, only the vertical force acts, and along body z, as in Ohhira et al."""
    centre: Vector3 = (0.0, 0.0, 0.0)
    """Where the force acts, from the centre of gravity, m. An offset gives moments."""
