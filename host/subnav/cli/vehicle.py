"""`subnav vehicle`."""

from typing import Annotated

from typer import Argument

from subnav.cli import options
from subnav.cli.terminal import say


def command(
    base: Annotated[
        str,
        Argument(metavar="[NAME|FILE]", help="The vehicle to start from: shipped, or a TOML file."),
    ] = "visor3",
    out: options.Out = None,
) -> None:
    """Write a commented vehicle file to start from."""
    from subnav.vehicle.template import template, write_template

    if out is None:
        print(template(base), end="")
    else:
        write_template(base, out)
        say(f"Wrote {out}. Edit it, then pass it with --vehicle.")
