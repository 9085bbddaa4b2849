import numpy as np
import pytest

from sensors.wiring import G, every_number, microseconds, raised, resting_frames, wire
from subnav.protocols import encode_imu
from subnav_core.records import Line

both_protocols = pytest.mark.parametrize("protocol", ["memsense", "ms-cip"])


def stamps(times, arrivals, number="double", **imu):
    """Sample times in s, when frames sent at `times` are read at `arrivals`; and the counters."""
    parsers, sensors = wire(number, imu=imu)
    frames = resting_frames(sensors.imu, times)
    reads_us, firsts = np.unique(microseconds(arrivals), return_index=True)
    chunks = [b"".join(frames[a:b]) for a, b in zip(firsts, [*firsts[1:], None], strict=True)]
    return parsers.run(Line.IMU, chunks, reads_us).time_us / 1e6, raised(parsers, Line.IMU)


@every_number
@both_protocols
@pytest.mark.parametrize("rate", [50, 100, 150, 173])
def test_prompt_frames_are_stamped_with_their_own_times(number, protocol, rate):
    times = 4294.5 + np.arange(600) / rate  # through the wrap of a 32-bit microsecond clock
    found, counters = stamps(
        times, times + 0.004, number, protocol=protocol, rate=rate, latency=4e-3
    )
    assert np.abs(found - times).max() < 1.5e-6
    assert counters == {"accepted": 600}


@both_protocols
@pytest.mark.parametrize("together", [2, 8, 75])
def test_frames_that_arrive_together_are_spread_out(protocol, together):
    times = np.arange(600) / 150
    arrivals = np.repeat(times[together - 1 :: together], together)
    found, counters = stamps(times, arrivals, protocol=protocol)
    assert np.abs(found - times).max() < 0.5e-6 * together + 1e-6
    assert counters == {"accepted": 600}


def test_a_gap_of_any_length_is_measured():
    for lost in [*range(1, 200), 1000, 4500, 90_000]:
        times = np.r_[0:20, 20 + lost : 40 + lost] / 150
        found, counters = stamps(times, times)
        assert np.abs(found - times).max() < 1.5e-6, lost
        assert counters["accepted"] == 40
        assert counters["missed"] == pytest.approx(lost, rel=1e-4)


def test_the_timer_places_a_late_frame_after_a_gap():
    times = np.r_[0:20, 70:90] / 150
    found, _ = stamps(times, times + 0.02 * (times > 0.3))
    assert found[20] == pytest.approx(times[20], abs=5e-4)


@both_protocols
@pytest.mark.parametrize("drift", [-3e-3, -1e-4, 1e-4, 3e-3])
def test_stamps_follow_a_drifting_clock_through_jitter(protocol, drift):
    sent = np.arange(18_000) / 150
    true = sent * (1 + drift)
    reads = np.cumsum(np.random.default_rng(2).uniform(0.012, 0.020, 9000))  # a USB adapter
    arrivals = reads[np.searchsorted(reads, true)]
    found, counters = stamps(sent, arrivals, protocol=protocol)
    assert counters == {"accepted": 18_000}
    assert (found <= arrivals + 1e-6).all()
    assert np.abs(found - true)[300:].max() < 0.003
    assert np.percentile(np.abs(np.diff(found) * 150 - 1), 90) < 0.01


def test_a_held_up_backlog_read_in_pieces_is_not_a_gap():
    times = np.arange(200) / 150
    arrivals = np.where((times > 0.5) & (times < 0.8), 0.8 - 1e-4 * (0.8 - times) * 150, times)
    found, counters = stamps(times, arrivals)
    assert counters == {"accepted": 200}
    assert np.abs(np.diff(found) * 150 - 1)[:110].max() < 0.1


def test_the_timer_overrules_a_wrong_rate_setting():
    times = np.arange(300) / 100
    found, counters = stamps(times, times, rate=150)
    assert np.abs(found - times).max() < 1.5e-6
    assert counters["missed"] < 10


@pytest.mark.parametrize(
    ("repeat", "cause"), [(9, "ignored"), (8, "bad_timing"), (3, "bad_timing")]
)
def test_a_repeated_frame_is_dropped(repeat, cause):
    parsers, sensors = wire()
    times = np.arange(20) / 150
    frames = resting_frames(sensors.imu, times)
    frames[9] += frames[repeat]
    found = parsers.run(Line.IMU, frames, microseconds(times)).time_us
    assert np.abs(found - microseconds(times)).max() <= 1
    assert raised(parsers, Line.IMU) == {"accepted": 20, cause: 1}


def test_a_timer_that_restarts_costs_at_most_one_frame():
    times = np.arange(300) / 150
    for jump in np.linspace(0.001, 0.141, 40):
        found, counters = stamps(times + jump * (times > 0.2), times)
        assert counters["accepted"] >= 299
        assert (np.diff(found) > 0).all()
        assert found[-1] == pytest.approx(times[-1], abs=2e-6)


@both_protocols
def test_stamps_go_forward_when_the_callers_clock_does_not(protocol):
    parsers, sensors = wire(imu={"protocol": protocol})
    frames = resting_frames(sensors.imu, np.arange(100) / 150)
    arrivals = np.random.default_rng(3).choice([-(2**63), 0, 5, 10**6, 2**63 - 1], 100)
    assert (np.diff(parsers.run(Line.IMU, frames, arrivals).time_us) > 0).all()


@pytest.mark.parametrize("fault", ["readings", "timer", "both", "ms-cip"])
def test_a_frozen_imu_is_noticed_after_a_tenth_of_a_second_and_forgiven(fault):
    parsers, sensors = wire(imu={"protocol": "ms-cip"} if fault == "ms-cip" else {})
    times = np.arange(150) / 150
    held = np.where((times > 0.2) & (times < 0.8), 0.2, times)
    wobble = np.outer(times if fault == "timer" else held, [1, 0, 0])
    frames = encode_imu(sensors.imu, times if fault == "readings" else held, wobble - G, wobble)
    frozen = []
    for frame, time_us in zip(frames, microseconds(times), strict=True):
        samples = parsers.feed(Line.IMU, frame, time_us)
        frozen.append(parsers.imu_frozen)
    assert times[frozen][[0, -1]] == pytest.approx([0.3, 0.8], abs=0.007)
    assert samples.time_us[0] == pytest.approx(time_us, abs=2)


@pytest.mark.parametrize("stuck", [0, 1], ids=["accelerometer", "gyro"])
def test_one_sensor_that_freezes_alone_is_noticed_after_three_times_as_long(stuck):
    parsers, sensors = wire()
    times = np.arange(150) / 150
    readings = np.random.default_rng(4).normal(size=(2, 150, 3))
    readings[stuck, 30:] = readings[stuck, 30]
    frames = encode_imu(sensors.imu, times, *readings)
    parsers.run(Line.IMU, frames[:75], microseconds(times[:75]))
    assert not parsers.imu_frozen
    parsers.run(Line.IMU, frames[75:77], microseconds(times[75:77]))
    assert parsers.imu_frozen


def test_the_frozen_check_can_be_turned_off():
    parsers, sensors = wire(imu={"frozen_after": 0})
    times = np.arange(60) / 150
    frames = encode_imu(sensors.imu, times, np.ones((60, 3)), np.zeros((60, 3)))
    assert len(parsers.run(Line.IMU, frames, microseconds(times)).kind) == 60
    assert not parsers.imu_frozen
