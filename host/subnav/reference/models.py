"""The equations of motion, in the matrices of the textbooks.

A state is the pose η (north, east, depth, roll, pitch, yaw) and six velocities. Everything here
also takes complex numbers, so that the EKF can differentiate it exactly.
"""

from typing import Any

import numpy as np
from numpy import cos, sin, tan
from numpy.typing import NDArray

from subnav.vehicle.hull import GRAVITY, Hull, HullModel

Values = NDArray[Any]
DOWN = np.array([0.0, 0.0, 1.0])


def skew(a: Values) -> Values:
    """S(a), such that S(a) b = a × b."""
    return np.array([[0, -a[2], a[1]], [a[2], 0, -a[0]], [-a[1], a[0], 0]])


def rotation(angles: Values) -> Values:
    """From body to world axes."""
    phi, theta, psi = angles
    about_x = np.array([[1, 0, 0], [0, cos(phi), -sin(phi)], [0, sin(phi), cos(phi)]])
    about_y = np.array([[cos(theta), 0, sin(theta)], [0, 1, 0], [-sin(theta), 0, cos(theta)]])
    about_z = np.array([[cos(psi), -sin(psi), 0], [sin(psi), cos(psi), 0], [0, 0, 1]])
    return np.asarray(about_z @ about_y @ about_x)


def euler_rates(angles: Values) -> Values:
    """From body rates to the rates of the Euler angles."""
    phi, theta, _ = angles
    return np.array(
        [
            [1, sin(phi) * tan(theta), cos(phi) * tan(theta)],
            [0, cos(phi), -sin(phi)],
            [0, sin(phi) / cos(theta), cos(phi) / cos(theta)],
        ]
    )


def coriolis(mass: Values, nu: Values) -> Values:
    """C(ν) of any symmetric mass matrix, in its skew-symmetric form."""
    momentum = mass @ nu
    matrix = np.zeros((6, 6), momentum.dtype)
    matrix[:3, 3:] = matrix[3:, :3] = -skew(momentum[:3])
    matrix[3:, 3:] = -skew(momentum[3:])
    return matrix


class _Body:
    def __init__(self, hull: Hull) -> None:
        self.hull = hull
        self.rigid_mass = np.diag([hull.mass, hull.mass, hull.mass, *hull.inertia])
        self.added_mass = np.diag(hull.added_mass)
        self.inverse_mass = np.linalg.inv(self.rigid_mass + self.added_mass)
        self.weight = hull.mass * GRAVITY
        self.buoyancy = hull.water_density * hull.volume * GRAVITY

    def damping(self, nu: Values) -> Values:
        """D(ν)."""
        speed = np.sign(nu.real) * nu
        return np.diag(self.hull.linear_damping + self.hull.quadratic_damping * speed)


class Fossen(_Body):
    """η' = J(η) ν and M ν' + C(ν) ν + D(ν) ν + g(η) = τ, with ν in body axes."""

    def restoring(self, eta: Values) -> Values:
        """g(η)."""
        down = rotation(eta[3:]).T @ DOWN
        weight, buoyancy = self.weight * down, -self.buoyancy * down
        moment = skew(np.array(self.hull.centre_of_buoyancy)) @ buoyancy
        return -np.concatenate([weight + buoyancy, moment])

    def rates(self, state: Values, tau: Values) -> Values:
        eta, nu = state[:6], state[6:]
        c = coriolis(self.rigid_mass, nu) + coriolis(self.added_mass, nu)
        nu_dot = self.inverse_mass @ (tau - c @ nu - self.damping(nu) @ nu - self.restoring(eta))
        return np.concatenate([rotation(eta[3:]) @ nu[:3], euler_rates(eta[3:]) @ nu[3:], nu_dot])

    def imu(self, state: Values, tau: Values) -> Values:
        """Specific force and body rates."""
        angles, v, omega = state[3:6], state[6:9], state[9:]
        acceleration = self.rates(state, tau)[6:9] + skew(omega) @ v
        return np.concatenate([acceleration - rotation(angles).T @ (GRAVITY * DOWN), omega])


class Quadrotor(_Body):
    """M ζ'' + D(ζ') + C(ζ') + G = E(ζ) τ, after Ohhira et al. The velocity is ζ'."""

    def rates(self, state: Values, tau: Values) -> Values:
        zeta, zeta_dot = state[:6], state[6:]
        x, y, z, phi, theta, psi = zeta_dot
        i_x, i_y, i_z = self.hull.inertia
        c = np.array(
            [
                z * theta - y * psi,
                x * psi - z * phi,
                y * phi - x * theta,
                (i_z - i_y) * theta * psi,
                (i_x - i_z) * phi * psi,
                (i_y - i_x) * phi * theta,
            ]
        )
        g = np.array([0, 0, self.buoyancy - self.weight, 0, 0, 0])
        drive = np.concatenate([rotation(zeta[3:]) @ tau[:3], tau[3:]])
        drag = self.damping(zeta_dot) @ zeta_dot
        return np.concatenate([zeta_dot, self.inverse_mass @ (drive - drag - c - g)])

    def imu(self, state: Values, tau: Values) -> Values:
        """Specific force and body rates."""
        angles = state[3:6]
        force = rotation(angles).T @ (self.rates(state, tau)[6:9] - GRAVITY * DOWN)
        return np.concatenate([force, np.linalg.solve(euler_rates(angles), state[9:])])


def model_of(hull: Hull) -> Fossen | Quadrotor:
    return Quadrotor(hull) if hull.model is HullModel.QUADROTOR else Fossen(hull)
