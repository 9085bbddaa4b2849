"""The `[monitor]` table: how sure the firmware must be before it blames a thruster."""

from typing import Annotated

from numpy.typing import ArrayLike
from pydantic import Field

from subnav.vehicle.hull import Hull, HullModel
from subnav.vehicle.section import Section
from subnav.vehicle.thrusters import Thrusters

_Share = Annotated[float, Field(ge=0, le=1)]
_Size = Annotated[float, Field(ge=0, le=5)]


class Allowance(Section):
    """Each is one standard deviation."""

    model_error: _Size = 0.15
    """Error of each mass, drag and righting moment, as a share of it."""
    turning_error: _Size = 0.8
    """Further error, as a share, of a moment that the thrusters work against."""
    thrust_error: _Share = 0.1
    """Error of all thrusters alike, as with a low battery, as a share of their thrust."""
    mismatch: _Share = 0.04
    """Error of one thruster against the others, as a share of its thrust."""
    water_speed: _Size = 0.3
    """Of current and waves, until their forces have been learnt, m/s."""


class Monitor(Section):
    """Finds a dead or weak thruster from the wrench that the hull model cannot explain."""

    enabled: bool = True
    """Whether to watch the thrusters while armed. It needs a hull of the Fossen model."""
    threshold: Annotated[float, Field(ge=1, le=20)] = 3.0
    """Evidence needed, in standard deviations of what is allowed for."""
    allow: Allowance = Field(default_factory=Allowance)
    """What a sound vehicle may show, besides the sea that the monitor learns."""

    def derived(self, hull: Hull | None, thrusters: Thrusters | None) -> dict[str, ArrayLike]:
        can_watch = hull is not None and hull.model is HullModel.FOSSEN and thrusters is not None
        return {"enabled": self.enabled and can_watch}
