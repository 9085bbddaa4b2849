"""Reading a log from its start, without its index, so that a cut or damaged one still opens."""

import io
import os
import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Self

from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.records import Channel
from mcap.records import Metadata as McapMetadata

from subnav.files.text import MCAP_MAGIC
from subnav.log import _metadata
from subnav.log._mcap import CHUNK, COUNT_OFFSET, MESSAGE, PREFIX
from subnav_core.errors import InputError

MAX_MCAP_RECORD_BYTES = 256 << 20

_PIECE_BYTES = 1 << 20
_MESSAGE_START = struct.Struct("<BQH")
_PLAIN_CHUNK_FIELDS = CHUNK.size + 4 + 8
# An uncompressed chunk states the size of its content twice, which little else does by chance.
_CHUNK_START = re.compile(rb"(?s)\x06.{4}\0{4}.{16}(.{4})\0{4}.{4}\0{4}\1\0{4}")
_MALFORMED = (McapError, ValueError, struct.error)


def is_log(path: Path) -> bool:
    """Whether `path` is an MCAP file, by its name or its first bytes."""
    if path.suffix.lower() == ".mcap" or not path.is_file():
        return path.suffix.lower() == ".mcap"
    with path.open("rb") as file:
        return file.read(len(MCAP_MAGIC)) == MCAP_MAGIC


class LogReader:
    """Opens a log. Use it in a `with`, and iterate once for its record stream in whole pieces."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.warnings: list[str] = []
        """What was cut off or damaged. Complete once the stream has been read."""
        self._count_offsets: dict[int, int] = {}
        self._damaged_places: list[int] = []
        try:
            self._file = path.open("rb")
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
        self._size = os.fstat(self._file.fileno()).st_size
        try:
            self.metadata = self._read_metadata()
        except InputError:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self._file.close()

    @property
    def share_read(self) -> float:
        """From 0 to 1, for a progress bar."""
        return min(self._file.tell() / max(self._size, 1), 1.0)

    def _read_metadata(self) -> _metadata.Metadata:
        magic = self._file.read(len(MCAP_MAGIC))
        if not MCAP_MAGIC.startswith(magic):
            raise InputError(f"{self.path} is not an MCAP log")
        while len(prefix := self._file.read(PREFIX.size)) == PREFIX.size:
            opcode, length = PREFIX.unpack(prefix)
            if opcode not in (Opcode.HEADER, Opcode.METADATA) or length > MAX_MCAP_RECORD_BYTES:
                raise InputError(
                    f"{self.path} is MCAP, but not a subnav log; make a dive table of its data"
                )
            if len(body := self._file.read(length)) < length:
                break
            if opcode == Opcode.METADATA:
                try:
                    record = McapMetadata.read(ReadDataStream(io.BytesIO(body)))
                except _MALFORMED:
                    raise InputError(f"{self.path}: the log's metadata is damaged") from None
                if record.name == _metadata.NAME:
                    return _metadata.Metadata._from_text(record.metadata, str(self.path))
        raise InputError(f"{self.path} is cut short before its first record")

    def __iter__(self) -> Iterator[bytes]:
        piece = bytearray()
        for records in self._chunks():
            piece += records
            if len(piece) >= _PIECE_BYTES:
                yield bytes(piece)
                piece.clear()
        if piece:
            yield bytes(piece)
        if places := self._damaged_places:
            self.warnings.append(
                f"{self.path} is damaged in {len(places)} place{'s' * (len(places) > 1)}, first"
                f" near byte {places[0]}; the records there are left out"
            )

    def _chunks(self) -> Iterator[bytes]:
        while len(prefix := self._file.read(PREFIX.size)) == PREFIX.size:
            start = self._file.tell() - PREFIX.size
            opcode, length = PREFIX.unpack(prefix)
            try:
                if not Opcode.HEADER <= opcode <= Opcode.DATA_END or length > MAX_MCAP_RECORD_BYTES:
                    raise ValueError
                body = self._file.read(length)
                if opcode == Opcode.DATA_END and length == 4 and self._ends_properly():
                    return
                yield self._read_record(opcode, body, is_whole=len(body) == length)
            except InputError:
                raise
            except _MALFORMED:
                self._damaged_places.append(start)
                self._seek_chunk(start + 1)
        if not self._ends_properly():
            self.warnings.append(f"{self.path} is cut short; everything before the cut was read")

    def _ends_properly(self) -> bool:
        end = max(self._size - len(MCAP_MAGIC), 0)
        return os.pread(self._file.fileno(), len(MCAP_MAGIC), end) == MCAP_MAGIC

    def _read_record(self, opcode: int, body: bytes, is_whole: bool) -> bytes:
        if not is_whole and self._ends_properly():
            raise ValueError  # it is the length that is wrong
        if opcode == Opcode.CHANNEL and is_whole:
            channel = Channel.read(ReadDataStream(io.BytesIO(body)))
            if COUNT_OFFSET in channel.metadata:
                self._count_offsets[channel.id] = int(channel.metadata[COUNT_OFFSET])
        if opcode != Opcode.CHUNK or len(body) < _PLAIN_CHUNK_FIELDS:
            return b""
        if any(body[CHUNK.size : CHUNK.size + 4]) and not self._count_offsets:
            raise InputError(f"{self.path} was compressed by another program: use the original")
        content = body[_PLAIN_CHUNK_FIELDS:]
        if is_whole and zlib.crc32(content) != CHUNK.unpack_from(body)[3]:
            raise ValueError
        return self._records(content)

    def _records(self, content: bytes) -> bytes:
        """The records in the whole messages of a chunk."""
        parts: list[bytes] = []
        at = 0
        while at + MESSAGE.size <= len(content):
            opcode, length, channel = _MESSAGE_START.unpack_from(content, at)
            start, at = at + MESSAGE.size, at + PREFIX.size + length
            if at > len(content) or not opcode:
                break
            if (split := self._count_offsets.get(channel)) is None:
                self._damaged_places = self._damaged_places or [self._file.tell()]
            elif split:
                parts += (content[start : start + split], content[start + split + 4 : at])
            else:
                parts.append(content[start:at])
        return b"".join(parts)

    def _seek_chunk(self, position: int) -> None:
        """Move to the first chunk at or after `position`, or else to the end."""
        overlap = PREFIX.size + _PLAIN_CHUNK_FIELDS
        while window := os.pread(self._file.fileno(), _PIECE_BYTES + overlap, position):
            if match := _CHUNK_START.search(window):
                position += match.start()
                break
            position += _PIECE_BYTES
        self._file.seek(position)
