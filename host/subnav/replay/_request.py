"""What a replay was asked for, and the run that every kind of input shares."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from subnav.export import estimate_table
from subnav.log import LogWriter, Metadata
from subnav.recording import Decoder, Recording
from subnav.summary import Summary
from subnav.vehicle import Vehicle
from subnav_core._native import Number
from subnav_core.autopilot import Autopilot


@dataclass(frozen=True)
class Request:
    path: Path
    vehicle: Vehicle | None
    estimator: str | None
    disturbance: str | None
    number: Number | None
    out: Path | None
    log: Path | None
    overwrite: bool
    progress: Callable[[float], None] | None

    def report(self, share: float) -> None:
        if self.progress:
            self.progress(share)

    @property
    def files(self) -> dict[str, str]:
        """The outputs, for the summary."""
        return {kind: str(path) for kind, path in (("table", self.out), ("log", self.log)) if path}

    def store(self, streams: Iterable[bytes], metadata: Metadata) -> Summary:
        """Pass a run's records to the log, the table and a summary."""
        summary, decoder = Summary(metadata), Decoder()
        with ExitStack() as stack:
            sinks: list[Callable[[Recording], None]] = [summary.add_decoded]
            if self.out:
                sinks.append(stack.enter_context(estimate_table(self.out, metadata)))
            if self.log:
                writer = stack.enter_context(LogWriter(self.log, metadata, self.overwrite))
                streams = _tapped(streams, writer.write)
            for part in decoder.parts(streams):
                for sink in sinks:
                    sink(part)
        return summary


def _tapped(streams: Iterable[bytes], tap: Callable[[bytes], None]) -> Iterator[bytes]:
    for stream in streams:
        tap(stream)
        yield stream


def flown(inputs: Iterable[bytes], number: Number) -> Iterator[bytes]:
    """Each piece of a stream, followed by the autopilot's answer to it."""
    autopilot = Autopilot(number)
    return (stream + autopilot.feed(stream) for stream in inputs)
