"""The `[monitor]` table: how sure the firmware must be before it blames a thruster."""

from typing import Annotated

from numpy.typing import ArrayLike
from pydantic import Field

from subnav.vehicle.hull import Hull, HullModel
from subnav.vehicle.section import Section
from subnav.vehicle.thrusters import Thrusters


class Monitor(Section):
    """Finds a dead or weak thruster from the wrench that the hull model cannot explain."""

    enabled: bool = True
    """Whether to watch the thrusters while armed. It needs a hull of the Fossen model."""
    threshold: Annotated[float, Field(ge=2, le=20)] = 3.5
    """Evidence needed, in standard deviations of what the allowances below could explain."""
    model_error: Annotated[float, Field(ge=0, le=1)] = 0.25
    """Allowance for wrong masses, drag and righting moment, as a share of each."""
    thrust_error: Annotated[float, Field(ge=0, le=1)] = 0.2
    """Allowance for all thrusters being off alike, as with a low battery, as a share."""
    water_speed: Annotated[float, Field(ge=0, le=5)] = 0.3
    """Allowance for current and waves, until their forces have been learnt, m/s."""
    lever: Annotated[float, Field(ge=0, le=2)] = 0.02
    """How far from the centre of gravity the water and the tether may push, m."""

    def derived(self, hull: Hull | None, thrusters: Thrusters | None) -> dict[str, ArrayLike]:
        can_watch = hull is not None and hull.model is HullModel.FOSSEN and thrusters is not None
        return {"enabled": self.enabled and can_watch}
