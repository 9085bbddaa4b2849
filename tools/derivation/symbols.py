"""The quantities that equations are written in, each with the C that reads it."""

from typing import Any

import sympy
from sympy import Matrix, cos, sin

Expression = Any
"""A SymPy expression or matrix; SymPy has no type annotations."""

SOURCES: dict[Expression, str] = {}
"""How the generated code reads each symbol."""


def _symbol(name: str, source: str) -> Expression:
    symbol = sympy.Symbol(name, real=True)
    SOURCES[symbol] = source
    return symbol


def _vector(names: str, array: str) -> Expression:
    return Matrix([_symbol(name, f"{array}[{i}]") for i, name in enumerate(names.split())])


def _per_axis(member: str, count: int = 6) -> Expression:
    return _vector(" ".join(f"{member}_{axis}" for axis in range(count)), f"hull->{member}")


mass = _per_axis("mass")
inverse_mass = _per_axis("inverse_mass")
linear_damping = _per_axis("linear_damping")
quadratic_damping = _per_axis("quadratic_damping")
mass_difference = _per_axis("mass_difference", 3)
inertia_difference = _per_axis("inertia_difference", 3)
buoyancy_moment = _per_axis("buoyancy_moment", 3)
net_weight = _symbol("net_weight", "hull->net_weight")
gravity = _symbol("gravity", "SN_GRAVITY")

velocity = _vector("u v w p q r", "at->velocity")
wrench = _vector("force_x force_y force_z moment_x moment_y moment_z", "at->wrench")

# The members of sn_attitude. Derivatives are given in terms of the same members, so that the
# Jacobians need no trigonometry of their own.
angles = roll, pitch, yaw = sympy.symbols("roll pitch yaw", real=True)
(sin_roll, cos_roll), (sin_pitch, cos_pitch), (sin_yaw, cos_yaw) = (
    [_symbol(f"{f}_{angle}", f"at->attitude.angle[{i}].{f}") for f in ("sin", "cos")]
    for i, angle in enumerate(angles)
)
sec_pitch = _symbol("sec_pitch", "at->attitude.sec_pitch")
tan_pitch = _symbol("tan_pitch", "at->attitude.tan_pitch")
rotation = Matrix(3, 3, lambda i, j: _symbol(f"r{i}{j}", f"at->attitude.rotation[{i}][{j}]"))
down = rotation[2, :].T

_down_by_pitch = Matrix([[-cos_pitch, -sin_roll * sin_pitch, -cos_roll * sin_pitch]])
_ROTATION_SLOPES = {
    roll: Matrix.hstack(sympy.zeros(3, 1), rotation[:, 2], -rotation[:, 1]),
    pitch: Matrix.vstack(cos_yaw * down.T, sin_yaw * down.T, _down_by_pitch),
    yaw: Matrix.vstack(-rotation[1, :], rotation[0, :], sympy.zeros(1, 3)),
}
_SLOPES = {
    roll: {sin_roll: cos_roll, cos_roll: -sin_roll},
    pitch: {
        sin_pitch: cos_pitch,
        cos_pitch: -sin_pitch,
        sec_pitch: sec_pitch * tan_pitch,
        tan_pitch: sec_pitch**2,
    },
    yaw: {sin_yaw: cos_yaw, cos_yaw: -sin_yaw},
}
for _angle, _slopes in _ROTATION_SLOPES.items():
    _SLOPES[_angle] |= dict(zip(rotation, _slopes, strict=True))


def derivative(expression: Expression, variable: Expression) -> Expression:
    """The derivative by an angle, a velocity or a wrench."""
    if variable in _SLOPES:
        return sum(expression.diff(member) * slope for member, slope in _SLOPES[variable].items())
    return expression.diff(variable).subs(sympy.sign(variable), abs(variable) / variable)


def check_slopes() -> None:
    """Prove the table of derivatives above from the definitions of the members."""
    meaning = {sec_pitch: 1 / cos(pitch), tan_pitch: sin(pitch) / cos(pitch)}
    meaning |= {sin_roll: sin(roll), sin_pitch: sin(pitch), sin_yaw: sin(yaw)}
    meaning |= {cos_roll: cos(roll), cos_pitch: cos(pitch), cos_yaw: cos(yaw)}
    turn = sympy.rot_ccw_axis3(yaw) * sympy.rot_ccw_axis2(pitch) * sympy.rot_ccw_axis1(roll)
    meaning |= dict(zip(rotation, turn, strict=True))
    for member, value in meaning.items():
        for angle in angles:
            error = sympy.expand(derivative(member, angle).xreplace(meaning) - value.diff(angle))
            if error != 0 and sympy.trigsimp(error) != 0:
                raise ArithmeticError(f"the derivative of {member} by {angle} is wrong")
