"""Broken clocks and broken readings in a dive table leave the right rows, and are reported."""

import numpy as np
import pytest

from subnav.dive import read_dive
from subnav.files import table
from subnav.files.table import write_table
from subnav_core.errors import InputError

COUNT = 600
TIMES = np.arange(COUNT) / 10
DEPTHS = np.arange(COUNT) / 100


@pytest.fixture(params=[1 << 20, 700], ids=["whole", "in pieces"])
def read(request, tmp_path, monkeypatch):
    monkeypatch.setattr(table, "_BLOCK_CHARACTERS", request.param)

    def run(t=TIMES, depth=DEPTHS, **others):
        columns = {"t": t, "depth": depth} | {k: v * np.ones(len(t)) for k, v in others.items()}
        with write_table(tmp_path / "a.csv", list(columns)) as writer:
            writer.write(columns)
        warnings = []
        return read_dive(tmp_path / "a.csv", warnings), "\n".join(warnings)

    return run


def changed(values, at, value):
    values = values.copy()
    values[at] = value
    return values


def test_a_clean_table_with_gaps_raises_nothing(read):
    times = TIMES + 3000 * (TIMES > 20) + 20 * (TIMES > 20.2)
    columns, warnings = read(times, ax=0.1, ay=0, az=-9.8, gx=0, gy=0, gz=1, yaw=TIMES)
    assert (columns["t"].tolist(), warnings) == (times.tolist(), "")


def test_late_and_repeated_rows(read):
    order = np.r_[:100, 101:140, 100, 140:300, 299:COUNT]
    columns, warnings = read(TIMES[order], DEPTHS[order])
    np.testing.assert_equal(columns, {"t": TIMES, "depth": DEPTHS})
    assert "moved late rows to their place (line 141)" in warnings
    assert "repeats of the row before (line 302)" in warnings


@pytest.mark.parametrize("at", [[0], [1], [300], [300, 301, 302], [COUNT - 2], [COUNT - 1]])
@pytest.mark.parametrize("stamp", [np.nan, np.inf, 1e300, 0, 4e9])
def test_a_wild_stamp_costs_only_its_row(read, at, stamp):
    columns, warnings = read(changed(TIMES + 1.7e9, at, stamp))
    np.testing.assert_equal(columns["t"], np.delete(TIMES + 1.7e9, at))
    assert f"(line {at[0] + 2}" in warnings


def test_a_stamp_a_few_minutes_ahead_costs_only_its_row(read):
    np.testing.assert_equal(read(changed(TIMES, 99, 500))[0]["depth"], np.delete(DEPTHS, 99))


@pytest.mark.parametrize("period", [2**32 / 1e6, 2**32 / 1e3])
@pytest.mark.parametrize("left", [0.15, 25.03, 59.75])
def test_a_32_bit_clock_is_counted_on(read, period, left):
    columns, warnings = read((TIMES + period - left) % period)
    np.testing.assert_allclose(columns["t"], TIMES + period - left, rtol=0, atol=1e-6)
    assert "32-bit clock" in warnings


@pytest.mark.parametrize("jump", [-30, 1.7e9])
def test_time_runs_on_when_the_clock_is_set(read, jump):
    columns, warnings = read(TIMES + jump * (TIMES >= 30))
    np.testing.assert_allclose(columns["t"], TIMES, rtol=0, atol=1e-5)
    assert "the clock jumped" in warnings


def test_times_that_cannot_be_mended_are_refused(read):
    first_half = np.where(TIMES < 30, 1, np.nan)
    with pytest.raises(InputError, match=r"line 302: time jumps by -29\.9 s; sort"):
        read(TIMES % 30, first_half, yaw=first_half[::-1])
    with pytest.raises(InputError, match="line 2: time runs backwards"):
        read(TIMES[::-1])
    with pytest.raises(InputError, match="rows a second; t is in seconds, not days"):
        read(45_784 + TIMES / 86_400)
    with pytest.raises(InputError, match="no row has a usable time"):
        read(TIMES + 1.7e18)
    with pytest.raises(InputError, match="sort the rows by t"):
        read(np.random.default_rng(0).permutation(TIMES))


@pytest.mark.parametrize("value", [np.nan, np.inf, -1e9])
def test_one_bad_axis_voids_its_reading_and_nothing_else(read, value):
    columns, warnings = read(dvl_u=changed(np.ones(COUNT), 7, value), dvl_v=0, dvl_w=0)
    assert np.flatnonzero(np.isnan(columns["dvl_w"])).tolist() == [7]
    np.testing.assert_equal(columns["depth"], DEPTHS)
    assert "dvl_u dvl_v dvl_w (line 9)" in warnings


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"ax": 0, "ay": 0, "az": -1}, "likely in g"),
        ({"ax": 0, "ay": 0, "az": -1000}, "likely in milli-g"),
        ({"ax": 0, "ay": 0, "az": 9.8}, "sign is likely wrong"),
        ({"gx": 0, "gy": 0, "gz": 15 * np.sin(TIMES)}, "likely in degrees a second"),
        ({"yaw": 135}, "yaw is likely in degrees"),
        ({"yaw": 10 * TIMES % 360}, "yaw is likely in degrees"),
        ({"roll": 9, "pitch": 1, "yaw": 0}, "roll pitch yaw are likely in degrees"),
        ({"mx": 20, "my": 0, "mz": 45}, "microtesla"),
        ({"depth": -DEPTHS - 3}, "likely a height"),
        ({"north": 63.44 + TIMES * 1e-5, "east": 10.4}, "latitude and longitude"),
        ({"t": TIMES * 100, "gx": 0, "gy": 0, "gz": 0}, "t is likely in ms"),
        ({"dvl_u": 1, "dvl_v": 0}, "dvl_u dvl_v cannot be used without dvl_w"),
        ({"yaww": 1}, "'yaww' is not used; did you mean yaw?"),
    ],
)
def test_the_likely_cause_is_named(read, columns, cause):
    assert cause in read(**columns)[1]
