"""The equations of motion. World axes are north, east, down; body axes forward, right, down."""

from dataclasses import dataclass

from sympy import Matrix, symbols

from derivation import symbols as s
from derivation.symbols import Expression

LINEAR, ANGULAR = s.velocity[:3, 0], s.velocity[3:, 0]


@dataclass(frozen=True)
class Model:
    name: str
    summary: str
    pose_rate: Expression
    net_wrench: Expression
    """Mass times the velocity's rate, axis by axis."""
    specific_force: Expression
    """In terms of `ACCELERATION`."""
    body_velocity: Expression


ACCELERATION = Matrix(symbols("u_dot v_dot w_dot", real=True))
"""The rate of the linear velocity."""


def damping() -> Expression:
    speed = s.velocity.applyfunc(abs)
    per_speed = s.linear_damping + s.quadratic_damping.multiply_elementwise(speed)
    return per_speed.multiply_elementwise(s.velocity)


def gyroscopic(differences: Expression, vector: Expression) -> Expression:
    """x × (M x) for a diagonal M, given the differences of its entries."""
    x, y, z = vector
    return differences.multiply_elementwise(Matrix([y * z, z * x, x * y]))


def fossen() -> Model:
    euler_rates = Matrix(
        [
            [1, s.sin_roll * s.tan_pitch, s.cos_roll * s.tan_pitch],
            [0, s.cos_roll, -s.sin_roll],
            [0, s.sin_roll * s.sec_pitch, s.cos_roll * s.sec_pitch],
        ]
    )
    # With a diagonal mass matrix, the rigid-body and added-mass Coriolis terms sum to these.
    momentum = s.mass[:3, 0].multiply_elementwise(LINEAR)
    munk_moment = gyroscopic(s.mass_difference, LINEAR)
    coriolis = Matrix.vstack(
        ANGULAR.cross(momentum), munk_moment + gyroscopic(s.inertia_difference, ANGULAR)
    )
    restoring = Matrix.vstack(s.net_weight * s.down, s.down.cross(s.buoyancy_moment))
    return Model(
        name="fossen",
        summary="Fossen's model of an ROV. The velocity is in body axes.",
        pose_rate=Matrix.vstack(s.rotation * LINEAR, euler_rates * ANGULAR),
        net_wrench=s.wrench + restoring - coriolis - damping(),
        specific_force=ACCELERATION + ANGULAR.cross(LINEAR) - s.gravity * s.down,
        body_velocity=s.velocity,
    )


def quadrotor() -> Model:
    body_rates = Matrix(
        [
            [1, 0, s.down[0]],
            [0, s.cos_roll, s.down[1]],
            [0, -s.sin_roll, s.down[2]],
        ]
    )
    thrust = Matrix.vstack(s.rotation * s.wrench[:3, 0], s.wrench[3:, 0])
    weight = Matrix([0, 0, s.net_weight, 0, 0, 0])
    # As Ohhira et al. print it, with no mass in the first three rows.
    coriolis = Matrix.vstack(ANGULAR.cross(LINEAR), gyroscopic(s.inertia_difference, ANGULAR))
    return Model(
        name="quadrotor",
        summary="The underwater quadrotor. The velocity is the pose's rate.",
        pose_rate=s.velocity,
        net_wrench=thrust + weight - coriolis - damping(),
        specific_force=s.rotation.T * (ACCELERATION - Matrix([0, 0, s.gravity])),
        body_velocity=Matrix.vstack(s.rotation.T * LINEAR, body_rates * ANGULAR),
    )
