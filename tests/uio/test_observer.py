"""The C observer, through its bindings."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from subnav.reference.uio import UnknownInputObserver
from subnav.uio.design import design
from subnav_core.errors import InputError
from subnav_core.uio import Gains, Observer
from uio.linear_plants import excited, random_model

NUMBERS = ["double", "float", "fixed"]
SMALL = random_model(3)
LARGE = random_model(5, states=12, inputs=8, outputs=12, unknowns=6)


def observer_of(model, number="double"):
    return Observer(design(model).gains.settings(), number)


@pytest.mark.parametrize(
    ("number", "tolerance"), [("double", 1e-9), ("float", 1e-3), ("fixed", 1e-5)]
)
@pytest.mark.parametrize(
    "model", [SMALL, LARGE, random_model(7, 16, 0, 8, 3)], ids=["6", "12", "16"]
)
def test_it_matches_the_reference_on_noisy_data(model, number, tolerance):
    gains = design(model).gains
    u, y, x, _ = excited(model, 500, start=np.ones(len(model.A)))
    y += np.random.default_rng(1).normal(0, 0.01, y.shape)
    reference = UnknownInputObserver(*model.plant, model.step, model.free_matrix, gains.k - gains.h)
    expected = reference.run(u, y, np.zeros_like(x[0]))
    for actual, wanted in zip(Observer(gains.settings(), number).run(u, y), expected, strict=True):
        np.testing.assert_allclose(actual, wanted, atol=tolerance, rtol=0)


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(4, 12))
def test_the_error_does_not_depend_on_the_disturbance(seed, states):
    model = random_model(seed, states, outputs=states // 2 + 2)
    block, errors = design(model).gains.settings(), []
    for disturbance in (0, 100):
        u, y, x, _ = excited(model, 200, disturbance=disturbance, start=np.ones(states))
        errors.append(Observer(block, "double").run(u, y)[0] - x)
    assert np.abs(errors[0]).max() >= 1
    np.testing.assert_allclose(errors[1], errors[0], atol=1e-8, rtol=0)


@pytest.mark.parametrize("number", NUMBERS)
def test_it_converges_and_reconstructs_the_unknown_input(number):
    u, y, x, w = excited(LARGE, 800, start=np.ones(12))
    states, unknowns = observer_of(LARGE, number).run(u, y)
    np.testing.assert_allclose(states[-100:], x[-100:], atol=1e-4)
    np.testing.assert_allclose(unknowns[-100:], w[-101:-1], atol=1e-3)


def test_single_steps_equal_a_whole_run():
    u, y, _, _ = excited(SMALL, 20)
    stepped = observer_of(SMALL)
    rows = [np.concatenate(stepped.step(*row)) for row in zip(u, y, strict=True)]
    np.testing.assert_array_equal(rows, np.hstack(observer_of(SMALL).run(u, y)))


@pytest.mark.parametrize("number", NUMBERS)
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_it_recovers_from_a_bad_value(number, bad):
    u, y, x, _ = excited(SMALL, 1500)
    y[0, 1] = y[50, 0] = u[60, 1] = bad
    observer = observer_of(SMALL, number)
    states, unknowns = observer.run(u, y)
    assert observer.troubled_steps == 3
    assert np.isfinite(unknowns).all()
    assert np.abs(states - x).max() < 5
    np.testing.assert_allclose(states[-1], x[-1], atol=1e-3)


@pytest.mark.parametrize(("number", "huge"), [("float", 3e38), ("fixed", 2e9)])
def test_an_overflow_restarts_it(number, huge):
    u, y, x, _ = excited(SMALL, 1500)
    y[50] = huge
    observer = observer_of(SMALL, number)
    states, _ = observer.run(u, y)
    assert observer.troubled_steps >= 1
    np.testing.assert_allclose(states[-1], x[-1], atol=1e-3)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"uio.states": 0}, "1 to 16 states"),
        ({"uio.states": 17}, "uio.states: out of range"),
        ({"uio.inputs": 22}, "1 to 24 inputs and outputs"),
        ({"uio.unknowns": 4}, "too many unknown inputs"),
        ({"uio.states": 16, "uio.outputs": 16}, "too large"),
        ({"uio.matrices": [2e9]}, "uio.matrices: out of range"),
    ],
)
def test_settings_that_cannot_run_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        Observer(design(SMALL).gains.settings() | changes)


def test_sizes_are_checked_on_the_host():
    with pytest.raises(InputError, match="at most 16 states, not 17"):
        design(random_model(0, states=17, outputs=9)).gains.settings()
    with pytest.raises(InputError, match=r"y must have shape \(n, 3\)"):
        observer_of(SMALL).run(np.zeros((5, 2)), np.zeros((5, 2)))
    with pytest.raises(InputError, match=r"u must have shape \(5, 2\)"):
        observer_of(SMALL).run(np.zeros((4, 2)), np.zeros((5, 3)))


def test_gains_can_be_read_back_from_settings():
    gains = design(SMALL).gains
    for read, written in zip(Gains.from_settings(gains.settings()), gains, strict=True):
        np.testing.assert_array_equal(read, written)
