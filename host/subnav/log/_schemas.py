"""Records as ROS 1 messages, whose encoding is packed little-endian fields, as a record's is.

A message is the whole record, header included. The only change is that a payload which ends in a
list or in text gets the 32-bit count that ROS puts before one.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from subnav_core.records import (
    DTYPES,
    HEADER,
    LINE_COUNTERS,
    STATE_NAMES,
    Kind,
    Line,
    Source,
    Type,
)

AXES = ("x", "y", "z", "roll", "pitch", "yaw")

_HEADER_FIELDS = "uint8 type\nuint8 id\nuint16 length\nint64 time_us\n"
_ELEMENT_NAMES = {
    (Type.STEP, "state"): STATE_NAMES,
    (Type.STEP, "sigma"): [f"sigma_{name}" for name in STATE_NAMES],
    (Type.STEP, "target"): [f"target_{name}" for name in STATE_NAMES[:6]],
    (Type.STEP, "wrench"): [f"wrench_{axis}" for axis in AXES],
    (Type.STEP, "disturbance"): [f"disturbance_{axis}" for axis in AXES],
    (Type.TRUTH, "state"): STATE_NAMES,
    (Type.TRUTH, "disturbance"): [f"disturbance_{axis}" for axis in AXES],
    (Type.HEALTH, "lines"): [f"{a.name.lower()}_{b}" for a in Line for b in LINE_COUNTERS],
}
# The fields after the header, the bytes before the closing list, and the size of its elements.
_OPEN_ENDED = {
    Type.CONFIG: ("uint8[] block", 0, 1),
    Type.BYTES: ("uint8[] data", 0, 1),
    Type.SAMPLE: ("uint32 flags\nuint32 age_us\nfloat64[] values", 8, 8),
    Type.COMMAND: ("float32[] values", 0, 4),
    Type.PARAMETER: ("float32 value\nstring name", 4, 1),
    Type.EXTRA: ("float32[] values", 0, 4),
    Type.EVENT: ("uint32 code\nstring text", 4, 1),
    Type.TRUTH_EXTRA: ("float64[] values", 0, 8),
}
_TOPIC_BY_ID: dict[Type, type[IntEnum]] = {Type.BYTES: Line, Type.SAMPLE: Kind, Type.AID: Source}


@dataclass(frozen=True)
class Layout:
    topic: str
    schema_name: str
    schema: str
    count_offset: int = 0
    """Where in the record the count goes, or 0 if there is none."""
    element_size: int = 1


_OTHER = Layout("/other", "subnav/Other", _HEADER_FIELDS + "uint8[] payload\n", HEADER.size)


def _fixed_fields(kind: Type) -> str:
    dtype, lines = DTYPES[kind], []
    for name in dtype.names or ():
        element = dtype[name].base.name
        if names := _ELEMENT_NAMES.get((kind, name)):
            lines += [f"{element} {each}\n" for each in names]
        else:
            count = f"[{np.prod(dtype[name].shape)}]" if dtype[name].shape else ""
            lines.append(f"{element}{count} {name}\n")
    return "".join(lines)


def layout(record_type: int, record_id: int, length: int) -> Layout:
    """How a record is stored. One that is unknown or of the wrong length is kept as plain bytes."""
    if record_type not in set(Type):
        return _OTHER
    kind = Type(record_type)
    topic, name = f"/{kind.name.lower()}", f"subnav/{kind.name.title().replace('_', '')}"
    if (ids := _TOPIC_BY_ID.get(kind)) and record_id in set(ids):
        topic += f"/{ids(record_id).name.lower()}"
    if kind in DTYPES and HEADER.size + length == DTYPES[kind].itemsize:
        return Layout(topic, name, _fixed_fields(kind))
    if kind == Type.CLOCK and length == 0:
        return Layout(topic, name, _HEADER_FIELDS)
    if kind in _OPEN_ENDED:
        fields, before, size = _OPEN_ENDED[kind]
        if length >= before and (length - before) % size == 0:
            return Layout(topic, name, f"{_HEADER_FIELDS}{fields}\n", HEADER.size + before, size)
    return _OTHER
