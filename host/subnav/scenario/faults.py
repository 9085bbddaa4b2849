"""The `[[fault]]` tables: what goes wrong, where and when."""

import math
from enum import StrEnum
from typing import Annotated, Self

from pydantic import Field, model_validator

from subnav.vehicle.section import NonNegative, Positive, Section


class FaultKind(StrEnum):
    SILENT = "silent"
    NO_READING = "no-reading"
    FROZEN = "frozen"
    SATURATED = "saturated"
    VALUE = "value"
    OFFSET = "offset"
    SCALE = "scale"
    SIGMA = "sigma"
    REPEAT = "repeat"
    LATE = "late"
    STAMP = "stamp"
    DROP_BYTE = "drop-byte"
    FLIP_BIT = "flip-bit"
    INSERT_BYTE = "insert-byte"
    THRUSTER = "thruster"
    PUSH = "push"
    TETHER = "tether"
    ON_DECK = "on-deck"
    LEAK = "leak"
    LINK_LOST = "link-lost"


class SensorName(StrEnum):
    IMU = "imu"
    ACCELEROMETER = "accelerometer"
    GYRO = "gyro"
    MAGNETOMETER = "magnetometer"
    POSE = "pose"
    DEPTH = "depth"
    DVL = "dvl"
    FIX = "fix"
    HEADING = "heading"
    ATTITUDE = "attitude"


CHANNELS = {
    SensorName.IMU: ("imu", range(9)),
    SensorName.ACCELEROMETER: ("imu", range(3)),
    SensorName.GYRO: ("imu", range(3, 6)),
    SensorName.MAGNETOMETER: ("imu", range(6, 9)),
    SensorName.POSE: ("pose", range(6)),
    SensorName.DEPTH: ("depth", range(1)),
    SensorName.DVL: ("dvl", range(3)),
    SensorName.FIX: ("fix", range(2)),
    SensorName.HEADING: ("heading", range(1)),
    SensorName.ATTITUDE: ("attitude", range(3)),
}
"""The device that each name belongs to, and which of its values it means."""

_HITS = ("share", "count")
_KEYS: dict[FaultKind, tuple[tuple[str, ...], tuple[str, ...]]] = {
    FaultKind.SILENT: (("sensor",), _HITS),
    FaultKind.NO_READING: (("sensor",), _HITS),
    FaultKind.FROZEN: (("sensor",), ("axis", *_HITS)),
    FaultKind.SATURATED: (("sensor",), ("axis", *_HITS)),
    FaultKind.VALUE: (("sensor", "value"), ("axis", *_HITS)),
    FaultKind.OFFSET: (("sensor", "value"), ("axis", *_HITS)),
    FaultKind.SCALE: (("sensor", "value"), ("axis", *_HITS)),
    FaultKind.SIGMA: (("sensor", "value"), _HITS),
    FaultKind.REPEAT: (("sensor",), ("value", *_HITS)),
    FaultKind.LATE: (("sensor", "value"), _HITS),
    FaultKind.STAMP: (("sensor", "value"), _HITS),
    FaultKind.DROP_BYTE: (("sensor",), _HITS),
    FaultKind.FLIP_BIT: (("sensor",), _HITS),
    FaultKind.INSERT_BYTE: (("sensor",), _HITS),
    FaultKind.THRUSTER: (("thruster",), ("value",)),
    FaultKind.PUSH: (("axis", "value"), ()),
    FaultKind.TETHER: ((), ()),
    FaultKind.ON_DECK: ((), ("value",)),
    FaultKind.LEAK: ((), ()),
    FaultKind.LINK_LOST: ((), ()),
}
"""The keys that each kind needs, and those that it may have, besides its start and duration."""

_LIMITS = {
    FaultKind.REPEAT: (1, 100),
    FaultKind.LATE: (0, 3600),
    FaultKind.STAMP: (-3600, 3600),
    FaultKind.THRUSTER: (-10, 10),
    FaultKind.PUSH: (-1e6, 1e6),
    FaultKind.ON_DECK: (0, 1),
}
"""The values of the kinds not listed stand for readings, and may be anything, even nan."""


class Fault(Section):
    """One thing that goes wrong."""

    kind: FaultKind
    start: NonNegative = 0.0
    """s"""
    duration: Positive | None = None
    """s. Default: to the end of the run."""
    sensor: SensorName | None = None
    axis: Annotated[int, Field(ge=1, le=9)] | None = None
    """Which of the sensor's values, or of the six body axes, counted from 1. Default: all."""
    thruster: Annotated[int, Field(ge=1)] | None = None
    """Counted from 1."""
    value: Annotated[float, Field(allow_inf_nan=True)] | None = None
    """The fault's size; each kind gives it its own meaning."""
    share: Annotated[float, Field(gt=0, le=1)] | None = None
    """The chance that a reading is hit. Default: each is."""
    count: Annotated[int, Field(ge=1)] | None = None
    """The fault ends after it has hit this many readings."""

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        needed, allowed = _KEYS[self.kind]
        for key in ("sensor", "axis", "thruster", "value", *_HITS):
            if getattr(self, key) is None and key in needed:
                raise ValueError(f"a fault of kind {self.kind} needs the key {key}")
            if getattr(self, key) is not None and key not in needed + allowed:
                raise ValueError(f"the key {key} means nothing to a fault of kind {self.kind}")
        if self.value is not None and self.kind in _LIMITS:
            low, high = _LIMITS[self.kind]
            if not low <= self.value <= high:
                raise ValueError(f"the value of a {self.kind} fault is from {low:g} to {high:g}")
        device, channels = CHANNELS[self.sensor] if self.sensor else ("", range(6))
        if self.axis is not None and self.axis > len(channels):
            raise ValueError(f"axis is at most {len(channels)} here")
        if self.kind is FaultKind.SATURATED and device != "imu":
            raise ValueError("only the IMU and its parts can be saturated")
        if self.kind is FaultKind.SIGMA and device not in ("dvl", "fix"):
            raise ValueError("only the DVL and the fixes report a sigma")
        return self

    @property
    def end(self) -> float:
        return math.inf if self.duration is None else self.start + self.duration

    def active(self, time: float) -> bool:
        return self.start <= time < self.end
