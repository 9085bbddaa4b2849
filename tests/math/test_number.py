"""Fixed arithmetic against exact rationals, and what every number type promises."""

import math
import struct
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

ONE = 2**32
LOWEST, HIGHEST = -(2**63), 2**63 - 1
HALF = Fraction(1, 2)


def clip(value):
    return min(max(value, LOWEST), HIGHEST)


# Every size is as likely as any other, and so are runs of ones, where carries go wrong.
steps = st.one_of(
    st.builds(lambda bits, shift: bits >> shift, st.integers(LOWEST, HIGHEST), st.integers(0, 63)),
    st.builds(
        lambda a, b, nudge: clip(2**a - 2**b + nudge),
        st.integers(0, 63),
        st.integers(0, 63),
        st.integers(-1, 1),
    ),
)
thorough = settings(max_examples=300)


def away_from_zero(value):
    return (1 if value >= 0 else -1) * math.floor(abs(value) + HALF)


def assert_gives(fixed, name, arguments, exact):
    results, saturations = fixed.raw(name, *arguments)
    assert (int(results[0]), saturations) == (clip(exact), int(exact != clip(exact)))


@thorough
@given(steps, steps)
@example(LOWEST, LOWEST)
@example(HIGHEST, 1)
def test_fixed_sums_are_exact_or_saturate(fixed, a, b):
    assert_gives(fixed, "add", (a, b), a + b)
    assert_gives(fixed, "sub", (a, b), a - b)
    assert_gives(fixed, "abs", (a,), abs(a))


@thorough
@given(steps, steps)
@example(LOWEST, -ONE)
@example(HIGHEST, ONE)
def test_fixed_products_are_the_nearest_step(fixed, a, b):
    assert_gives(fixed, "mul", (a, b), math.floor(Fraction(a * b, ONE) + HALF))


@thorough
@given(steps, steps.filter(bool))
@example(HIGHEST - 1, HIGHEST)
@example(1, LOWEST)
def test_fixed_quotients_are_the_nearest_step(fixed, a, b):
    exact = away_from_zero(Fraction(a * ONE, b))
    assert_gives(fixed, "div", (a, b), exact - (exact == LOWEST))  # the very end counts


@thorough
@given(steps)
@example(HIGHEST)
def test_fixed_roots_are_the_nearest_step(fixed, a):
    assert_gives(fixed, "sqrt", (a,), (math.isqrt(4 * max(a, 0) * ONE) + 1) // 2)


@given(steps, steps)
def test_fixed_lengths_need_no_square_in_range(fixed, a, b):
    exact = clip(math.isqrt(a * a + b * b))
    assert abs(int(fixed.raw("hypot", a, b)[0][0]) - exact) <= 1 + exact * 1e-12


@thorough
@given(st.floats(allow_nan=False, allow_infinity=False) | st.floats(-3e9, 3e9))
def test_fixed_reads_doubles_to_the_nearest_step(fixed, value):
    (bits,) = struct.unpack("<q", struct.pack("<d", value))
    assert fixed.raw("from_binary64", bits)[0][0] == clip(away_from_zero(Fraction(value) * ONE))


@given(st.floats(width=32, allow_nan=False, allow_infinity=False) | st.floats(-8, 8, width=32))
def test_fixed_reads_floats_to_the_nearest_step(fixed, value):
    (bits,) = struct.unpack("<I", struct.pack("<f", value))
    assert fixed.raw("from_binary32", bits)[0][0] == clip(away_from_zero(Fraction(value) * ONE))


@thorough
@given(steps.filter(lambda a: abs(a) < HIGHEST))
@example(2**24 + 1)
@example(2**24 + 3)
def test_fixed_writes_the_nearest_float(fixed, a):
    nearest = np.int64(a).astype(np.float32) / np.float32(ONE)
    assert fixed.raw("to_binary32", a)[0][0] == nearest.view(np.uint32)


@given(steps)
@example(HIGHEST)
@example(LOWEST)
def test_fixed_rounds_to_the_nearest_whole_number(fixed, a):
    assert fixed.raw("round", a)[0][0] == min(away_from_zero(Fraction(a, ONE)), 2**31 - 1)


@pytest.mark.parametrize("bits", [0x7FC00000, 0xFFC00001, 0x7F800000, 0xFF800000])
def test_nan_and_infinity_from_the_wire_are_not_finite(probe, bits):
    value = probe.raw("from_binary32", bits)[0][0]
    assert not probe.raw("is_finite", value)[0][0]
    assert probe.raw("to_binary32", value)[0][0] & 0x7F800000 == 0x7F800000


@pytest.mark.parametrize("numerator", [-1, 0, 1])
def test_division_by_zero_is_not_finite(probe, numerator):
    quotient = probe.raw("div", *probe.stored([numerator, 0]))[0][0]
    assert not probe.raw("is_finite", quotient)[0][0]


@pytest.mark.parametrize("name", ["min", "max", "hypot", "atan2"])
def test_nan_is_not_hidden(host, name):
    assert np.isnan(host("float")(name, np.nan, 1)[0])
    assert np.isnan(host("float")(name, 1, np.nan)[0])
    assert np.isnan(host("float")(name, np.nan, 0)[0])
    assert np.isnan(host("float")(name, 0, np.nan)[0])


@pytest.mark.parametrize(
    ("value", "whole"), [(0.49999997, 0), (0.5, 1), (-2.5, -3), (8388609, 8388609), (-7.2, -7)]
)
def test_halves_round_away_from_zero(probe, value, whole):
    assert probe("round", value)[0] == whole


@given(st.integers(-4_000_000, 4_000_000))
def test_intervals_keep_their_microseconds(probe, time_us):
    assert probe.raw("microseconds", probe.raw("seconds", time_us)[0][0])[0][0] == time_us


def test_a_day_converts_to_microseconds(probe):
    assert probe("microseconds", 86400.5)[0] == 86_400_500_000
