"""Logs into estimate tables."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from subnav.files.output import check_output
from subnav.files.table import TableWriter, write_table
from subnav.log import LogReader, Metadata
from subnav.recording import Decoder, Recording
from subnav_core.errors import InputError


@contextmanager
def estimate_table(
    path: Path, metadata: Metadata, inputs: Iterable[Path] = ()
) -> Iterator[Callable[[Recording], None]]:
    """Yields a function that takes each part of a run. The first steps settle the columns."""
    inputs = list(inputs)
    check_output(path, inputs)
    table: TableWriter | None = None
    with ExitStack() as stack:

        def add(part: Recording) -> None:
            nonlocal table
            if len(part.steps):
                columns = part.columns(metadata)
                table = table or stack.enter_context(write_table(path, list(columns), inputs))
                table.write(columns)

        yield add
        if table is None:
            raise InputError(f"{path} was not written: the estimator took no step")


def export(log: Path, out: Path) -> dict[str, Any]:
    """Write the estimates of `log` as a table. Returns the row count and the log's warnings."""
    decoder, rows = Decoder(), 0
    with LogReader(log) as reader, estimate_table(out, reader.metadata, [log]) as add:
        for part in decoder.parts(reader):
            add(part)
            rows += len(part.steps)
    return {"table": str(out), "rows": rows, "warnings": reader.warnings}
