"""Finding a table's header, its delimiter, and the wanted columns in it."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from subnav.files.text import folded, quoted
from subnav_core.errors import InputError

MAX_LINE_CHARACTERS = 100_000
MAX_TITLE_LINES = 200

_DELIMITERS = ",;\t| "
_UNIT = re.compile(r"(.+?)[(\[](.*)[)\]]\s*")
_SI_UNITS = {"", "s", "sec", "seconds", "utc", "m", "m/s", "m/s2", "m/s^2", "m/s²", "rad", "rad/s"}
_SI_UNITS |= {"gauss", "v", "us", "μs", "n"}


@dataclass(frozen=True)
class Header:
    line: int
    delimiter: str
    cells: list[str]
    positions: dict[str, int]
    """The cell that each wanted column is in."""


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one row. A space as the delimiter means any run of blanks."""
    if delimiter == " ":
        return line.split()
    if '"' not in line:
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _name_and_unit(cell: str) -> tuple[str, str]:
    cell = cell.strip().lstrip("#%").strip("'\" ")
    match = _UNIT.fullmatch(cell) if len(cell) < 100 else None
    return (folded(match[1]), match[2]) if match else (folded(cell), "")


def _positions(cells: list[str], wanted: dict[str, str], place: str) -> dict[str, int]:
    positions: dict[str, int] = {}
    for position, cell in enumerate(cells):
        key, unit = _name_and_unit(cell)
        if (name := wanted.get(key)) is None:
            continue
        if name in positions:
            raise InputError(f"{place}: there are two columns called {name}")
        if folded(unit) not in _SI_UNITS:
            raise InputError(f"{place}: column {name} is in {quoted(unit)}; use SI units, radians")
        positions[name] = position
    return positions


def _is_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    return bool(filled) and all(re.fullmatch(r"[\s\d.,:eETZ+-]+", cell) for cell in filled)


def read_header(file: TextIO, path: Path, names: Sequence[str], required: Sequence[str]) -> Header:
    """Read up to and including the header: the first line that names the required columns."""
    wanted = {folded(name): name for name in names}
    nearest: tuple[int, int, str, list[str]] = (0, 0, "", [])
    for number in range(1, MAX_TITLE_LINES + 1):
        line = file.readline(MAX_LINE_CHARACTERS + 1)
        if len(line) > MAX_LINE_CHARACTERS:
            raise InputError(f"{path}, line {number}: over {MAX_LINE_CHARACTERS} characters long")
        line = line.rstrip("\n")
        for delimiter in _DELIMITERS:
            cells = split(line.lstrip("#% ") if delimiter == " " else line, delimiter)
            found = [wanted[key] for key, _ in map(_name_and_unit, cells) if key in wanted]
            # A title may happen to hold a column's name, but is not mostly made of them.
            is_prose = (delimiter == " " or len(found) == 1) and 2 * len(found) <= len(cells)
            is_whole = delimiter in line or not any(other in line for other in ",;\t|")
            missing = [name for name in required if name not in found]
            if found and not missing and not is_prose and is_whole:
                positions = _positions(cells, wanted, f"{path}, line {number}")
                return Header(number, delimiter, cells, positions)
            if (
                line.strip()
                and not _is_numbers(cells)
                and (len(found) > nearest[0] or not nearest[1])
            ):
                nearest = (len(found), number, line, missing)
    _, number, line, missing = nearest
    if not number:
        raise InputError(f"{path} has no header: its first row should name columns, such as t")
    cause = f"no column {', '.join(missing)}" if missing else "no known column beside the time"
    raise InputError(f"{path}, line {number}: the header has {cause}: {quoted(line)}")
