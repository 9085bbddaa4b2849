"""A record stream into the bytes of an indexed MCAP file (https://mcap.dev/spec).

The `mcap` package's writer is not used because it keeps its index in memory, which a day's log
would outgrow. Chunks are not compressed, so that one that is cut short can still be read.
"""

import struct
import tempfile
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator

from mcap.opcode import Opcode

from subnav.files.text import MCAP_MAGIC
from subnav.log import _metadata, _schemas
from subnav_core.records import HEADER

PREFIX = struct.Struct("<BQ")
"""Of every MCAP record: opcode, length of the rest."""
CHUNK = struct.Struct("<QQQI")
"""First and last time, size and CRC of the content."""
MESSAGE = struct.Struct("<BQHIQQ")
"""The prefix, then channel, sequence, log time and publish time."""
COUNT_OFFSET = "count_offset"
"""The key in a channel's metadata that says how its messages turn back into records."""

_COUNT = struct.Struct("<I")
_INDEX_IN_MEMORY = 1 << 20
_LATEST_NS = 2**63 - 1


def _record(opcode: Opcode, *parts: bytes) -> bytes:
    body = b"".join(parts)
    return PREFIX.pack(opcode, len(body)) + body


def _sized(data: bytes) -> bytes:
    return _COUNT.pack(len(data)) + data


def _strings(*texts: str) -> bytes:
    return b"".join(_sized(text.encode(errors="replace")) for text in texts)


def _text_map(values: dict[str, str]) -> bytes:
    return _sized(b"".join(_strings(key, value) for key, value in values.items()))


def _channel_map(values: dict[int, int]) -> bytes:
    return _sized(b"".join(struct.pack("<HQ", *item) for item in values.items()))


class Encoder:
    """Gives the file's bytes in order: `opening`, any number of `chunk`s, then `closing`."""

    def __init__(self, metadata: _metadata.Metadata) -> None:
        self._origin_us = metadata.time_origin_us
        header = MCAP_MAGIC + _record(Opcode.HEADER, _strings("", f"subnav {metadata.version}"))
        name = _strings(_metadata.NAME)
        about = _record(Opcode.METADATA, name, _text_map(metadata._to_text()))
        place = struct.pack("<QQ", len(header), len(about))
        self.opening = header + about
        self._metadata_index = _record(Opcode.METADATA_INDEX, place, name)
        self._size = len(self.opening)
        self._shapes: dict[bytes, tuple[int, int, bytes]] = {}
        self._channels: dict[_schemas.Layout, int] = {}
        self._schema_records: list[bytes] = []
        self._channel_records: list[bytes] = []
        self._chunk_index = tempfile.SpooledTemporaryFile(_INDEX_IN_MEMORY)  # noqa: SIM115
        self._chunks = 0
        self._counts: Counter[int] = Counter()
        self._first_ns, self._last_ns = _LATEST_NS, 0

    def chunk(self, stream: bytes) -> bytes:
        """The records of `stream` as one chunk, after any channels that are new in it."""
        known = len(self._channels)
        content, entries = self._messages(stream)
        if not content:
            return b""
        first = min(min(pairs[0::2]) for pairs in entries.values())
        last = max(max(pairs[0::2]) for pairs in entries.values())
        out = bytearray().join(self._schema_records[known:] + self._channel_records[known:])

        start = self._size + len(out)
        fields = CHUNK.pack(first, last, len(content), zlib.crc32(content)) + _strings("")
        out += _record(Opcode.CHUNK, fields, struct.pack("<Q", len(content)), content)
        end, offsets = self._size + len(out), {}
        for channel, pairs in entries.items():
            offsets[channel] = self._size + len(out)
            packed = struct.pack(f"<HI{len(pairs)}Q", channel, 8 * len(pairs), *pairs)
            out += _record(Opcode.MESSAGE_INDEX, packed)
            self._counts[channel] += len(pairs) // 2

        self._size += len(out)
        self._chunks += 1
        self._first_ns, self._last_ns = min(self._first_ns, first), max(self._last_ns, last)
        where = struct.pack("<4Q", first, last, start, end - start) + _channel_map(offsets)
        sizes = struct.pack("<QIQQ", self._size - end, 0, len(content), len(content))
        self._chunk_index.write(_record(Opcode.CHUNK_INDEX, where, sizes))
        return bytes(out)

    def _messages(self, stream: bytes) -> tuple[bytes, dict[int, list[int]]]:
        """A chunk's content, and for each channel the time and offset of each message in turn."""
        content, at = bytearray(), 0
        entries: dict[int, list[int]] = defaultdict(list)
        opcode, fields = int(Opcode.MESSAGE), MESSAGE.size - PREFIX.size
        while at + HEADER.size <= len(stream):
            _, _, length, time_us = HEADER.unpack_from(stream, at)
            if (end := at + HEADER.size + length) > len(stream):
                break
            shape = stream[at : at + 4]
            channel, split, count = self._shapes.get(shape) or self._learn(shape)
            time_ns = (self._origin_us + time_us) * 1000
            if not 0 <= time_ns <= _LATEST_NS:
                time_ns = 0  # MCAP cannot say it; the record's own time is still exact
            entries[channel] += (time_ns, len(content))
            size = fields + end - at + len(count)
            content += MESSAGE.pack(opcode, size, channel, 0, time_ns, time_ns)
            content += stream[at : at + split] + count + stream[at + split : end]
            at = end
        return bytes(content), entries

    def _learn(self, shape: bytes) -> tuple[int, int, bytes]:
        """The channel, count offset and count for records with this type, id and length."""
        record_type, record_id, length = struct.unpack("<BBH", shape)
        layout = _schemas.layout(record_type, record_id, length)
        if layout not in self._channels:
            self._add_channel(layout)
        elements = (HEADER.size + length - layout.count_offset) // layout.element_size
        count = _COUNT.pack(elements) if layout.count_offset else b""
        self._shapes[shape] = (self._channels[layout], layout.count_offset, count)
        return self._shapes[shape]

    def _add_channel(self, layout: _schemas.Layout) -> None:
        self._channels[layout] = len(self._channels) + 1
        number = struct.pack("<H", self._channels[layout])
        schema = _strings(layout.schema_name, "ros1msg", layout.schema)
        about = _strings(layout.topic, "ros1") + _text_map({COUNT_OFFSET: str(layout.count_offset)})
        self._schema_records.append(_record(Opcode.SCHEMA, number, schema))
        self._channel_records.append(_record(Opcode.CHANNEL, number, number, about))

    def closing(self) -> Iterator[bytes]:
        """The summary section, with which other programs can seek, and the footer."""
        data_end = _record(Opcode.DATA_END, _COUNT.pack(0))
        yield data_end + b"".join(self._schema_records + self._channel_records)
        self._chunk_index.seek(0)
        while piece := self._chunk_index.read(_INDEX_IN_MEMORY):
            yield piece
        channels, first = len(self._channels), min(self._first_ns, self._last_ns)
        counts = struct.pack(
            "<QHIIII", self._counts.total(), channels, channels, 0, 1, self._chunks
        )
        span = struct.pack("<QQ", first, self._last_ns)
        yield _record(Opcode.STATISTICS, counts, span, _channel_map(self._counts))
        yield self._metadata_index
        footer = struct.pack("<QQI", self._size + len(data_end), 0, 0)
        yield _record(Opcode.FOOTER, footer) + MCAP_MAGIC

    def release(self) -> None:
        """Give back the index's temporary file."""
        self._chunk_index.close()
