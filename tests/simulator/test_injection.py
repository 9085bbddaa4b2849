"""Each kind of fault does what it says, from its start and for its duration."""

import numpy as np
import pytest

from simulator.open_loop import run
from subnav_core.errors import InputError
from subnav_core.records import Kind, Line, SampleFlag, Type

AHEAD = [3, 3, 0, 0]


def during(kind, **keys):
    return [{"kind": kind, "start": 1, "duration": 1, **keys}]


def dvl_readings(fault):
    return run(3, AHEAD, sensors={"dvl": {"decoded": True}}, fault=fault).decoded(Kind.DVL)


@pytest.mark.parametrize(
    ("fault", "columns", "change"),
    [
        (during("value", sensor="dvl", value=np.nan, axis=2), [1], lambda x, _: x * np.nan),
        (during("value", sensor="dvl", value=0), [0, 1, 2], lambda x, _: 0 * x),
        (during("offset", sensor="dvl", value=3, axis=3), [2], lambda x, _: x + 3),
        (during("scale", sensor="dvl", value=-1, axis=1), [0], lambda x, _: -x),
        (during("sigma", sensor="dvl", value=-1), [3], lambda x, _: -1),
        (during("frozen", sensor="dvl"), [0, 1, 2], lambda _, before: before),
    ],
)
def test_a_value_fault_changes_its_own_values_only(fault, columns, change):
    expected = dvl_readings([])[1]
    expected[5:10, columns] = change(expected[5:10, columns], expected[4, columns])
    np.testing.assert_array_equal(dvl_readings(fault)[1], expected)


def test_readings_can_be_lost_repeated_or_wrongly_stamped():
    def stamps(fault):
        return (dvl_readings(fault)[0][4:10] / 1e5).tolist()

    assert stamps(during("silent", sensor="dvl")) == [8, 20, 22, 24, 26, 28]
    assert stamps(during("repeat", sensor="dvl", count=2)) == [8, 10, 10, 12, 12, 14]
    assert stamps(during("stamp", sensor="dvl", value=-0.5, count=1)) == [8, 5, 12, 14, 16, 18]


def test_a_late_frame_holds_up_those_behind_it_and_none_is_lost():
    result = run(3, fault=during("late", sensor="imu", value=0.1, count=1))
    frames = result.records(Type.BYTES, Line.IMU)
    assert [f.payload for f in frames] == [f.payload for f in run(3).records(Type.BYTES, Line.IMU)]
    assert [f.time_us for f in frames[150:167]] == [1_100_000] * 16 + [1_106_667]


def test_a_frozen_imu_repeats_its_last_reading():
    values = run(3, fault=during("frozen", sensor="imu")).records(Type.BYTES, Line.IMU)
    assert len({frame.payload[13:31] for frame in values[149:300]}) == 1
    assert values[300].payload[13:31] != values[299].payload[13:31]


def test_a_saturated_axis_is_flagged_as_clipped():
    imu = run(3, fault=during("saturated", sensor="gyro", axis=3)).parsed(Line.IMU, Kind.IMU)[0]
    assert np.flatnonzero(imu.flags & SampleFlag.CLIPPED).tolist() == list(range(150, 300))


@pytest.mark.parametrize(
    ("kind", "growth"), [("drop-byte", -1), ("flip-bit", 0), ("insert-byte", 1)]
)
def test_byte_faults_hit_their_share_of_frames(kind, growth):
    sound = run(10).records(Type.BYTES, Line.IMU)
    faulty = run(10, fault=[{"kind": kind, "sensor": "imu", "share": 0.2}])
    hit = [b for a, b in zip(sound, faulty.records(Type.BYTES, Line.IMU), strict=True) if a != b]
    assert len(hit) == pytest.approx(300, abs=50)
    assert {len(frame.payload) for frame in hit} == {38 + growth}


def test_a_sensor_without_bytes_refuses_byte_faults():
    with pytest.raises(InputError, match="heading is sent decoded"):
        run(1, sensors={"heading": {}}, fault=during("flip-bit", sensor="heading"))


def test_a_weak_thruster_gives_its_share():
    thrust = run(3, AHEAD, fault=during("thruster", thruster=2, value=0.4)).truth["thrust"]
    ratio = thrust[1:, 1] / thrust[1:, 0]
    np.testing.assert_allclose(ratio, [1] * 19 + [0.4] * 20 + [1] * 21)


def test_the_leak_input_is_wet_while_the_fault_lasts():
    wet = run(3, fault=during("leak")).records(Type.CLOCK, 1)
    assert (wet[0].time_us, len(wet)) == (1_000_000, 20)


def test_a_tether_stops_the_vehicle_against_its_thrust():
    state = run(12, AHEAD, fault=[{"kind": "tether", "start": 4, "duration": 5}]).truth["state"]
    assert state[79, 6] > 0.4
    assert abs(state[140:179, 6:9]).max() < 1e-3
    assert state[-1, 6] > 0.4


def test_on_deck_the_vehicle_rolls_with_the_boat_and_has_no_bottom_lock():
    fault = [{"kind": "on-deck", "value": 0.2}]
    sensors = {"dvl": {}, "depth": {"noise": 0}}
    result = run(12, AHEAD, start=(0, 0, 0, 0, 0, 0), sensors=sensors, fault=fault)
    state = result.truth["state"]
    assert state[:, 3].max() == pytest.approx(0.2, abs=0.015)
    assert abs(state[:, 0]).max() < 1e-6
    assert result.parsed(Line.DVL, Kind.DVL)[1]["no_data"] == 61
    assert not result.parsed(Line.DEPTH, Kind.DEPTH)[0].values.any()
