import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sensors.wiring import G, every_number, raised, wire
from subnav.protocols import encode_imu
from subnav_core.errors import InputError
from subnav_core.records import Kind, Line, SampleFlag
from subnav_core.sensors import Parsers

L1 = bytes.fromhex(
    "FFFFFFFF260114F80000001234 000000000000 000000001111 08FC000011F8 000000000000A4"
)
L2 = bytes.fromhex(
    "FFFFFFFF260114040000001234 02D8FA505555 FE4B08891111 FB8208FC11F8 FEED00000227E9"
)
L3 = bytes.fromhex("FFFFFFFF200114100000000000 7FFF80000001 7FFF8000FFFF 000000000000 3C")
L4 = bytes.fromhex(
    "FFFFFFFF26FF141C9200000000 FFFFFFFFFFFF 000000001111 000000000000 000000000000FF"
)

COMMANDS = ["A5A501020200 4F25", "A5A5010480020200 D3CF", "A5A502050C03018182 64F0"]
C4 = bytes.fromhex("A5A502088002060086020320 87A5")
C5 = bytes.fromhex("A5A5A21C 810C37A7C5AC377BA8823F800065 820C37A7C5AC377BA8823749539C 0C23")
C6 = bytes.fromhex(
    "A5A5A230 810C3E000000BE8000003F800000 820C41200000C1A000003F000000"
    "830C3E800000000000003F000000 870441AC0000 77B1"
)
C7 = bytes.fromhex("A5A5A20E 880C410944C000000000072F0008 1A32")
CIP = {"protocol": "ms-cip"}


def cip_frame(payload):
    frame = bytes([0xA5, 0xA5, 0xA2, len(payload)]) + payload
    sums = np.cumsum(list(frame))
    return frame + bytes([sums[-1] % 256, sums.sum() % 256])


@every_number
@pytest.mark.parametrize(
    ("frame", "gyro", "accelerometer", "field"),
    [
        (L1, [0, 0, 0], [0, 0, 0.999985], [[0.200043, 0, 0.400085]]),
        (
            L2,
            [9.997559, -19.995117, 299.995422],
            [-0.100021, 0.500107, 0.999985],
            [[-0.100021, 0.200043, 0.400085]],
        ),
        (L3, [449.986267, -450, 0.013733], [7.499771, -7.5, -0.000229], np.empty((0, 3))),
        (L4, [-0.013733] * 3, [0, 0, 0.999985], np.empty((0, 3))),
    ],
    ids=["L1", "L2", "L3", "L4"],
)
def test_legacy_vectors(number, frame, gyro, accelerometer, field):
    parsers, _ = wire(number)
    samples = parsers.feed(Line.IMU, frame, 0)
    (values,) = samples.of(Kind.IMU).values
    assert_allclose(values[:3] / -G, accelerometer, atol=1e-6, rtol=1e-6)
    assert_allclose(np.degrees(values[3:]), gyro, atol=1e-6, rtol=1e-6)
    assert_allclose(samples.of(Kind.MAGNETIC).values, field, atol=1e-6)
    assert samples.flags[-1] == (SampleFlag.CLIPPED if frame is L3 else 0)
    assert raised(parsers, Line.IMU) == {"accepted": 1}


def test_false_sync_before_a_frame_loses_nothing():
    parsers, _ = wire()
    samples = parsers.feed(Line.IMU, L4[-5:] + L1 + L2, 1_000_000)
    assert samples.kind.tolist() == [Kind.MAGNETIC, Kind.IMU] * 2
    assert samples.of(Kind.IMU).time_us.tolist() == [993_333, 1_000_000]
    assert raised(parsers, Line.IMU) == {"accepted": 2, "skipped_bytes": 5}


@pytest.mark.parametrize("length", range(30, 48))
def test_every_legacy_length_is_read_and_no_other(length):
    body = (L2[:4] + bytes([length]) + L2[5:31] + b"\xff" * 20)[: length - 1]
    parsers, _ = wire()
    values = parsers.feed(Line.IMU, body + bytes([sum(body) % 256]), 0).of(Kind.IMU).values
    expected = wire()[0].feed(Line.IMU, L2, 0).of(Kind.IMU).values
    assert values.tolist() == (expected.tolist() if length in range(32, 45, 2) else [])


def test_ranges_sign_and_mounting_are_settings():
    upside_down_facing_right = (np.pi, 0, np.pi / 2)
    imu = {"accelerometer_range_g": 2, "gyro_range_dps": 150, "accelerometer_sign": 1}
    parsers, _ = wire(imu=imu | {"mounting": upside_down_facing_right})
    (values,) = parsers.feed(Line.IMU, L2, 0).of(Kind.IMU).values
    assert_allclose(values[:3] / G, 0.4 * np.array([0.500107, -0.100021, -0.999985]), atol=1e-6)
    assert_allclose(np.degrees(values[3:]), [-9.997559, 4.998779, -149.997711], atol=1e-6)


@every_number
def test_cip_vectors(number):
    parsers, _ = wire(number, imu=CIP)
    stream = bytes.fromhex("".join(COMMANDS)) + C4 + C5 + C7 + C6
    samples = parsers.feed(Line.IMU, stream, 0)
    values = samples.of(Kind.IMU).values
    assert_allclose(values[:, :3] / G, [[2e-5, 1.5e-5, 1.000012], [0.125, -0.25, 1]], rtol=1e-5)
    assert_allclose(np.degrees(values[:, 3:]), [[2e-5, 1.5e-5, 1.2e-5], [10, -20, 0.5]], atol=2e-6)
    assert_allclose(samples.of(Kind.MAGNETIC).values, [[0.25, 0, 0.5]])
    expected = {"accepted": 2, "ignored": 4, "bad_checksum": 1, "skipped_bytes": len(C7)}
    assert raised(parsers, Line.IMU) == expected | {"missed": 1}


@every_number
@pytest.mark.parametrize(
    "payload",
    [
        *(b"\x81\x0c" + struct.pack(">3f", 0, x, 1) for x in (np.nan, np.inf, -np.inf, 1e30, -3e4)),
        b"\x82\x08" + bytes(8),
        b"\x81\x0c" + bytes(11),
        b"\x81\x0c" + bytes(12) + b"\x87",
    ],
)
def test_cip_frame_with_an_impossible_field_is_refused(number, payload):
    parsers, _ = wire(number, imu=CIP)
    assert len(parsers.feed(Line.IMU, cip_frame(payload), 0).kind) == 0
    assert raised(parsers, Line.IMU) == {"malformed": 1}


def test_cip_frame_without_a_gyro_says_so():
    parsers, _ = wire(imu=CIP)
    frame = cip_frame(b"\x99\x03abc\x81\x0c" + struct.pack(">3f", 0, 0, -1))
    assert parsers.feed(Line.IMU, frame, 0).flags.tolist() == [SampleFlag.NO_RATE]
    parsers.feed(Line.IMU, cip_frame(b"\x81\x0c" + struct.pack(">3f", 0, 0.1, -1)), 1_000_000)
    assert not parsers.imu_frozen


@every_number
@pytest.mark.parametrize("protocol", ["memsense", "ms-cip"])
def test_encoded_frames_come_back_to_within_a_count(number, protocol):
    parsers, sensors = wire(number, imu={"protocol": protocol, "mounting": (0.3, -1.1, 2.0)})
    force, rate, field = np.random.default_rng(1).uniform(-1, 1, (3, 50, 3)) * [
        [[20]],
        [[2]],
        [[1]],
    ]
    frames = encode_imu(sensors.imu, np.arange(50) / 150, force, rate, field)
    samples = parsers.feed(Line.IMU, b"".join(frames), 0)
    assert_allclose(samples.of(Kind.IMU).values[:, :3], force, atol=2.3e-4 * G)
    assert_allclose(samples.of(Kind.IMU).values[:, 3:], rate, atol=np.radians(0.0138))
    assert_allclose(samples.of(Kind.MAGNETIC).values, field, atol=8.7e-5)
    assert not samples.flags.any()


@every_number
@pytest.mark.parametrize("protocol", ["memsense", "ms-cip"])
def test_saturation_is_flagged(number, protocol):
    parsers, sensors = wire(number, imu={"protocol": protocol})
    frames = encode_imu(sensors.imu, [0, 1 / 150], [[0, 0, -99], [0, 0, 0]], [[0, 0, 0], [9, 0, 0]])
    assert parsers.feed(Line.IMU, b"".join(frames), 0).flags.tolist() == [SampleFlag.CLIPPED] * 2


def test_empty_settings_and_wrong_shapes_are_refused():
    with pytest.raises(InputError, match="IMU rate"):
        Parsers({})
    with pytest.raises(InputError, match="times_us must have shape"):
        wire()[0].run(Line.IMU, [L1, L2], [0])
