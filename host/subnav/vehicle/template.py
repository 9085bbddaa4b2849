"""A commented vehicle file to start from."""

from pathlib import Path

from subnav.files.output import write_text
from subnav.vehicle import load_vehicle
from subnav_core.errors import InputError

_PREAMBLE = """\
# A subnav vehicle. Units are SI and radians, and body axes are forward, right and down from the
# centre of gravity. Begin with [hull], [drive] and the thrusters; the other tables have defaults,
# and their keys may be deleted. A key that is commented out has no value unless you give it one.

"""


def template(base: str | Path) -> str:
    """Every key of a vehicle file with its meaning, and with the values of the vehicle `base`."""
    return _PREAMBLE + load_vehicle(base).to_toml(commented=True)


def write_template(base: str | Path, out: Path) -> None:
    """Write the template, but never over a file, which may hold someone's tuning."""
    if out.is_file():
        raise InputError(f"{out} already exists: name a new file")
    write_text(out, template(base))
