"""`subnav report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from subnav.cli import options
from subnav.cli.terminal import progress, say, show


def command(
    log: Annotated[Path, Argument(metavar="LOG", help="A log that subnav wrote.")],
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Write one HTML page with a log's verdict and plots, by default beside the log."""
    from subnav.files.output import beside
    from subnav.report import write_report

    out = out or beside(log, ".html")
    with progress("Reading the log") as on_progress:
        summary = write_report(log, out, on_progress)
    for warning in summary["warnings"]:
        say(f"subnav: warning: {warning}")
    figures = summary if as_json else {"verdict": summary["verdict"]}
    show(figures | {"report": str(out)}, as_json)
