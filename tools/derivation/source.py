"""Differentiates a model, reads off its structure, and lays out its C file."""

from collections.abc import Sequence

import sympy

from derivation import symbols as s
from derivation.models import ACCELERATION, Model
from derivation.printer import declare, simplest
from derivation.symbols import Expression

STATES = [*sympy.symbols("north east depth", real=True), *s.angles, *s.velocity]
VARIABLES = [*STATES, *s.wrench]
MOST_TERMS = 96
"""SN_JACOBIAN_TERMS"""
ARGUMENTS = "const sn_hull *restrict hull, const sn_motion *restrict at"


def _function(signature: str, body: Sequence[str]) -> list[str]:
    return [f"static void {signature} {{", *body, "}", ""]


def _values(results: Sequence[Expression]) -> list[str]:
    lines, values = declare(results)
    return lines + [f"out[{i}] = {value};" for i, value in enumerate(values)]


def _jacobian(matrix: Expression, named: Sequence[tuple[Expression, Expression]] = ()) -> list[str]:
    entries = {place: value for place, value in sorted(matrix.todok().items()) if value != 0}
    if len(entries) > MOST_TERMS:
        raise ValueError(f"a Jacobian has {len(entries)} terms; raise SN_JACOBIAN_TERMS")
    lines, values = declare(list(entries.values()), named)
    lines.append("sn_term *next = out.terms;")
    for row in range(matrix.rows):
        lines += ["", f"out.rows[{row}].terms = next;"]
        for (i, column), value in zip(entries, values, strict=True):
            if i == row and column < len(STATES):
                lines.append(f"*next++ = (sn_term){{{column}, {value}}};")
            elif i == row:
                state = f"out.wrench_column[{column - len(STATES)}]"
                lines.append(f"if ({state}) {{ *next++ = (sn_term){{{state}, {value}}}; }}")
        lines.append(f"out.rows[{row}].count = (int)(next - out.rows[{row}].terms);")
    return lines


def _slopes(functions: Expression) -> Expression:
    return sympy.Matrix([[simplest(s.derivative(f, x)) for x in VARIABLES] for f in functions])


def _transition(model: Model) -> list[str]:
    dt = sympy.Symbol("dt", real=True)
    steps = sympy.symbols("step_x step_y step_z step_roll step_pitch step_yaw", real=True)
    change = sympy.Matrix.vstack(
        dt * _slopes(model.pose_rate), sympy.diag(*steps) * _slopes(model.net_wrench)
    )
    return _jacobian(
        sympy.eye(*change.shape) + change,
        [(step, dt * inverse) for step, inverse in zip(steps, s.inverse_mass, strict=True)],
    )


def _imu(model: Model) -> tuple[list[str], list[str]]:
    """The readings and their Jacobian, by the chain rule through the acceleration."""
    readings = sympy.Matrix.vstack(model.specific_force, model.body_velocity[3:, 0])
    through = readings.jacobian(ACCELERATION)
    if through[:3, :] == s.rotation.T:
        # Written out, this product would be a sixth of all the filters' code.
        start = ["sn_real rate[SN_MOTION_STATES];", "rates(hull, at, rate);"]
        start += [
            f"const sn_real {a} = rate[SN_VELOCITY + {i}];" for i, a in enumerate(ACCELERATION)
        ]
        chain = f"sn_model_add_world_acceleration(&sn_{model.name}_model, hull, at, out, next);"
        return start + _values(list(readings)), [*start, *_jacobian(_slopes(readings)), "", chain]
    per_mass = sympy.diag(*s.inverse_mass[:3])
    acceleration = dict(zip(ACCELERATION, per_mass * model.net_wrench[:3, 0], strict=True))
    slopes = _slopes(readings) + through * per_mass * _slopes(model.net_wrench[:3, 0])
    return _values(list(readings.xreplace(acceleration))), _jacobian(slopes.xreplace(acceleration))


def _structure(model: Model) -> dict[str, bool]:
    """What `sn_model` declares, after checking what it promises of every model."""
    by_wrench = model.net_wrench.jacobian(s.wrench)
    plain = [by_wrench[:, axis] == sympy.eye(6)[:, axis] for axis in range(6)]
    if not all(plain[3:]) or model.pose_rate.has(*s.wrench):
        raise ValueError(f"the filters cannot follow how a wrench enters {model.name}")
    force_is_plain = all(plain) and model.specific_force.jacobian(ACCELERATION) == sympy.eye(3)
    if not force_is_plain and model.pose_rate != s.velocity:
        raise ValueError(f"{model.name} has more slopes than SN_MOTION_TERMS allows")
    return {
        "velocity_is_pose_rate": model.pose_rate == s.velocity,
        "nonlinear_in_force": not force_is_plain,
    }


def c_source(model: Model) -> str:
    """The model's C file, before formatting."""
    rates = [*model.pose_rate, *s.inverse_mass.multiply_elementwise(model.net_wrench)]
    imu, imu_jacobian = _imu(model)
    lines = [
        f"/* {model.summary}",
        " * Written by tools/derive from tools/derivation/models.py: do not edit. */",
        '#include "models/model.h"',
        "",
        *_function(f"rates({ARGUMENTS}, sn_real *out)", _values(rates)),
        *_function(f"transition({ARGUMENTS}, sn_real dt, sn_jacobian out)", _transition(model)),
        *_function(f"imu({ARGUMENTS}, sn_real *out)", imu),
        *_function(f"imu_jacobian({ARGUMENTS}, sn_jacobian out)", imu_jacobian),
    ]
    members = {name: name for name in ("rates", "transition", "imu", "imu_jacobian")}
    if model.body_velocity != s.velocity:
        lines += _function(
            f"body_velocity({ARGUMENTS}, sn_real *out)", _values(list(model.body_velocity))
        )
        members["body_velocity"] = "body_velocity"
    members |= {name: str(value).lower() for name, value in _structure(model).items()}
    lines.append(f"const sn_model sn_{model.name}_model = {{")
    lines += [f".{name} = {value}," for name, value in members.items()]
    return "\n".join([*lines, "};", ""])
