"""Where the records of a run go: its summary, its log and its estimate table."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Self

from subnav.export import estimate_table
from subnav.log import LogWriter, Metadata
from subnav.recording import Decoder
from subnav.summary import Summary
from subnav_core.errors import InputError
from subnav_core.records import (
    select,
)

_BATCH_BYTES = 1 << 20


class Outputs:
    """Passes a run's records to its summary, its log and its estimate table."""

    def __init__(self, metadata: Metadata, is_observer: bool) -> None:
        self._summary = Summary(metadata)
        self._observed: list[bytes] | None = [] if is_observer else None
        self.sinks: list[Callable[[bytes], None]] = [self._summary.add]
        self._files: dict[str, str] = {}

    def add(self, stream: bytes) -> None:
        for sink in self.sinks:
            sink(stream)
        if self._observed is not None:
            from subnav.uio.comparison import RECORD_TYPES

            self._observed.append(select(stream, RECORD_TYPES))

    def summary(self) -> dict[str, Any]:
        result = self._summary.result()
        if self._observed is not None:
            from subnav.uio.comparison import summary

            result |= summary(b"".join(self._observed))
        return result | self._files

    @classmethod
    @contextmanager
    def open(
        cls,
        metadata: Metadata,
        log: Path | None,
        out: Path | None,
        overwrite: bool,
        is_observer: bool = False,
    ) -> Iterator[Self]:
        outputs = cls(metadata, is_observer)
        if log and out and log.resolve() == out.resolve():
            raise InputError(f"{log} cannot be both the log and the table")
        with ExitStack() as stack:
            if log:
                outputs.sinks.append(stack.enter_context(LogWriter(log, metadata, overwrite)).write)
                outputs._files["log"] = str(log)
            if out:
                outputs.sinks.append(stack.enter_context(_table(out, metadata)))
                outputs._files["table"] = str(out)
            yield outputs


@contextmanager
def _table(path: Path, metadata: Metadata) -> Iterator[Callable[[bytes], None]]:
    """Decoding is cheap only in bulk, so records are gathered first."""
    decoder, gathered = Decoder(), bytearray()
    with estimate_table(path, metadata) as add:

        def gather(stream: bytes) -> None:
            gathered.extend(stream)
            if len(gathered) > _BATCH_BYTES:
                add(decoder.feed(bytes(gathered)))
                gathered.clear()

        yield gather
        add(decoder.feed(bytes(gathered), is_last=True))
