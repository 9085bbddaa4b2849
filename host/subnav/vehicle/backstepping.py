"""The `[backstepping]` table, and the linear-quadratic design of its gains."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field

from subnav.vehicle._gains import default_max_error, total_mass
from subnav.vehicle.hull import Hull, HullModel
from subnav.vehicle.section import PerAxis, Positive, Section
from subnav.vehicle.thrusters import Thrusters

_ROV_GAINS = (1.0, 1.0, 1.0, 2.5, 2.5, 2.0)
_TILTING_GAINS = (0.5, 0.5, 2.0, 2.5, 2.5, 2.0)
_DESIGN_STEP = 0.01  # s
_DOUBLINGS = 40  # a horizon of 2^40 steps


class Dlqr(Section):
    """Weights of a discrete linear-quadratic regulator for x, y, z, roll, pitch and yaw."""

    pose: PerAxis
    """Weight of each squared error, 1/m² and 1/rad²."""
    rate: PerAxis
    """Weight of each squared rate, s²/m² and s²/rad²."""
    effort: Positive
    """Weight of each squared force or moment, 1/N² and 1/(N m)²."""

    def gains(self, hull: Hull) -> NDArray[np.float64]:
        """Two rows, the gains on error and on rate, for each axis as a mass with linear drag."""
        axes = zip(total_mass(hull), hull.linear_damping, self.pose, self.rate, strict=True)
        return np.array([self._regulate(*axis) for axis in axes]).T

    def _regulate(self, mass: float, drag: float, pose: float, rate: float) -> NDArray[np.float64]:
        # Sampled by the trapezoidal rule, which at this step agrees with a hold to five digits.
        half_step = _DESIGN_STEP / 2 * np.array([[0, 1], [0, -drag / mass]])
        a = np.linalg.solve(np.eye(2) - half_step, np.eye(2) + half_step)
        b = np.linalg.solve(np.eye(2) - half_step, [0, _DESIGN_STEP / mass])
        # Riccati's equation by doubling, since importing SciPy would slow every command.
        power, reach, cost = a, np.outer(b, b) / self.effort, np.diag([pose, rate])
        for _ in range(_DOUBLINGS):
            closed = np.linalg.inv(np.eye(2) + reach @ cost)
            reach = reach + power @ closed @ reach @ power.T
            cost = cost + power.T @ cost @ closed @ power
            power = power @ closed @ power
        return np.asarray(b @ cost @ a / (self.effort + b @ cost @ b))


class Backstepping(Section):
    """Backstepping gains for north, east, depth, roll, pitch and yaw.

    Each axis accelerates by (error_weight + pose_gain rate_gain) times its error, less
    (pose_gain + rate_gain) times its rate. The hull's mass turns that into force.
    """

    pose_gain: PerAxis | None = None
    """Closing speed asked for per unit of error, 1/s. Default: from dlqr, or to suit the model."""
    rate_gain: PerAxis | None = None
    """How fast the speed approaches what is asked for, 1/s. Default: the same."""
    error_weight: PerAxis = (0.0, 0.0, 1.0, 1.0, 1.0, 1.0)
    """Weight of the error in the Lyapunov function, 1/s². Keep x and y at 0 for a quadrotor."""
    max_error: PerAxis | None = None
    """A larger error counts as this, m and rad, which sets the speed towards a far target."""
    max_tilt: Annotated[float, Field(gt=0, le=1)] = math.pi / 4
    """How far a quadrotor rolls or pitches to move sideways, rad."""
    compensation: Annotated[float, Field(ge=0, le=1)] = 1.0
    """The part of the estimated disturbance that is cancelled."""
    dlqr: Dlqr | None = None
    """Weights from which the host designs the gains that are left out."""

    def settings(self) -> dict[str, ArrayLike]:
        values = super().settings()
        return {key: value for key, value in values.items() if not key.startswith("dlqr.")}

    def derived(self, hull: Hull | None, thrusters: Thrusters | None) -> dict[str, ArrayLike]:
        """Every gain and limit: as given, or else designed for this hull."""
        if hull is None or thrusters is None:
            return {}
        usual = _TILTING_GAINS if hull.model is HullModel.QUADROTOR else _ROV_GAINS
        designed = self.dlqr.gains(hull) if self.dlqr else np.array([usual, usual])
        pose_gain = np.array(self.pose_gain or designed[0])
        rate_gain = np.array(self.rate_gain or designed[1])
        stiffness = total_mass(hull) * (self.error_weight + pose_gain * rate_gain)
        damping = total_mass(hull) * (pose_gain + rate_gain)
        return {
            "pose_gain": pose_gain,
            "rate_gain": rate_gain,
            "max_error": self.max_error or default_max_error(stiffness, damping, hull, thrusters),
        }
