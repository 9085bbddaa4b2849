import math

import numpy as np
import pytest

TOLERANCE = {"float": 4e-7, "double": 1e-13, "fixed": 1e-9}


@pytest.fixture
def angles(probe):
    random = np.random.default_rng(1)
    octants = np.pi / 4 * np.arange(-16, 17)
    widest = 2e9 if probe.number == "fixed" else 1000
    spread = [random.uniform(-size, size, 300) for size in (1e-4, 7, widest)]
    return probe.rounded(np.hstack([octants, octants + 1e-6, *spread]))


def test_sine_and_cosine(probe, angles):
    results = [probe("sin_cos", angle)[:2] for angle in angles]
    exact = np.transpose([np.sin(angles), np.cos(angles)])
    np.testing.assert_allclose(results, exact, rtol=0, atol=TOLERANCE[probe.number])


def test_wrapping_keeps_the_direction(probe, angles):
    wrapped = np.array([probe("wrap_pi", angle)[0] for angle in angles])
    assert np.abs(wrapped).max() <= probe.rounded(np.pi)
    assert np.abs(np.exp(1j * wrapped) - np.exp(1j * angles)).max() < TOLERANCE[probe.number]
    inside = np.abs(angles) < 3.14
    assert (wrapped[inside] == angles[inside]).all()


@pytest.mark.parametrize("angle", [1e10, -3e38, 1e20])
def test_a_wild_angle_still_gives_a_direction(host, angle):
    assert abs(host("float")("wrap_pi", angle)[0]) <= np.float32(np.pi)
    assert math.hypot(*host("float")("sin_cos", angle)[:2]) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("radius", [1e-6, 1, 2e9])
def test_arctangent_all_the_way_round(probe, radius):
    around = np.linspace(-3.14, 3.14, 400)
    ys, xs = probe.rounded([radius * np.sin(around), radius * np.cos(around)])
    results = [probe("atan2", y, x)[0] for y, x in zip(ys, xs, strict=True)]
    np.testing.assert_allclose(results, np.arctan2(ys, xs), rtol=0, atol=TOLERANCE[probe.number])


def test_arctangent_of_the_origin_is_zero(probe):
    assert probe("atan2", 0, 0)[0] == 0
