"""Vectors and rotations against NumPy and SciPy."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

TOLERANCE = {"float": 2e-6, "double": 1e-13, "fixed": 1e-8}


def quaternion(rotation):
    return np.roll(rotation.as_quat(), 1)


def from_euler(euler):
    return Rotation.from_euler("ZYX", np.flip(euler))


@pytest.fixture
def expect(probe):
    def check(results, exact):
        exact = np.ravel(exact)
        np.testing.assert_allclose(
            results[: exact.size], exact, rtol=0, atol=TOLERANCE[probe.number]
        )

    return check


@pytest.fixture
def rotations():
    return [Rotation.from_quat(q) for q in np.random.default_rng(2).normal(size=(40, 4))]


def test_vectors_and_matrices(probe, expect):
    a, b = np.random.default_rng(3).uniform(-1, 1, (2, 3, 3))
    expect(probe("transposed_product", a.ravel(), b.ravel()), (a @ b).T)
    expect(probe("apply", a.ravel(), b[0]), a @ b[0])
    expect(probe("skew", a[0])[:9].reshape(3, 3) @ b[0], np.cross(a[0], b[0]))


def test_zero_has_no_direction(probe, expect):
    expect(probe("normalise", 0, 0, 0, 0), [1, 0, 0, 0])
    expect(probe("to_rotation_vector", 1, 0, 0, 0), [0, 0, 0])


def test_quaternions_rotate_and_compose(probe, expect, rotations):
    vector = [0.3, -0.5, 0.8]
    for first, second in zip(rotations, reversed(rotations), strict=True):
        q = quaternion(first)
        expect(probe("rotate", q, vector), first.apply(vector))
        expect(probe("rotate_back", q, vector), first.inv().apply(vector))
        expect(probe("to_matrix", q), first.as_matrix())
        expect(probe("quat_mul", q, quaternion(second)), quaternion(first * second))
        expect(probe("normalise", 1.3 * q), q)
        expect(probe("to_rotation_vector", q), first.as_rotvec())


def test_euler_angles_are_zyx(probe, expect):
    for euler in np.random.default_rng(4).uniform([-3, -1.3, -3], [3, 1.3, 3], (40, 3)):
        rotation = from_euler(euler)
        expect(probe("matrix_from_euler", euler), rotation.as_matrix())
        expect(probe("from_euler", euler), quaternion(rotation))
        expect(probe("to_euler", -quaternion(rotation)), euler)


@pytest.mark.parametrize("pitch", [np.pi / 2, -np.pi / 2, np.pi / 2 - 1e-6, 1e-4 - np.pi / 2])
def test_euler_angles_at_the_vertical_are_still_the_same_attitude(probe, expect, pitch):
    rotation = from_euler([0.7, pitch, -2.1])
    found = from_euler(probe("to_euler", quaternion(rotation))[:3])
    expect(found.as_matrix().ravel(), rotation.as_matrix())


@pytest.mark.parametrize("angle", [0, 1e-7, 0.0099, 0.0101, 1, 3.1])
def test_rotation_vectors_of_every_size(probe, expect, angle):
    vector = angle * np.array([0.6, -0.48, 0.64])
    q = quaternion(Rotation.from_rotvec(vector))
    expect(probe("from_rotation_vector", vector), q)
    expect(probe("to_rotation_vector", q), vector)
