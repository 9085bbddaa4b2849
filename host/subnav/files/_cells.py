"""What the text in one cell of a table means."""

import math
import re
from collections.abc import Iterable
from datetime import UTC, datetime

_NO_VALUE = {"", "-", "--", "na", "n/a", "#n/a", "null", "none", "nil", "#div/0!", "#num!"}
_SPREADSHEET_ERROR = re.compile(r"#n/a|#[\w/¡¿]+[!?]", re.IGNORECASE)
_TYPOGRAPHY = str.maketrans("−–\u00a0\u202f\u2009’", "--   '", "\ufeff\u200b")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{re.escape(mark)} ']\d{{3}})+(?:[.,]\d*)?")
    for mark in ".,"
}
_NUMBER_LIKE = re.compile(r"[+-]?[\d.,' ]*\d[.,]?(?:[eE][+-]?\d+)?")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d{8}T")
_OTHER_MARK = {".": ",", ",": "."}


def tidy(cell: str) -> str:
    """The cell without padding, typographic signs, or a spreadsheet's marks for "this is text"."""
    return cell.translate(_TYPOGRAPHY).strip().removeprefix("'").removeprefix("=").strip('" ')


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that the first telling number uses for decimals. `1,500` does not tell."""
    for cell in cells:
        if _NUMBER_LIKE.fullmatch(cell):
            mark = max(".,", key=cell.rfind)
            is_grouping = _GROUPED[mark].fullmatch(cell) and re.search(r"[.,]\d{3}$", cell)
            if mark in cell and (not is_grouping or _OTHER_MARK[mark] in cell):
                return mark
    return None


def number(cell: str, decimal: str | None) -> float:
    """The value of a tidy cell, NaN if it has none. A `ValueError` gives the cause."""
    if cell.lower() in _NO_VALUE:
        return math.nan
    if decimal is None and "," in cell and _NUMBER_LIKE.fullmatch(cell):
        raise ValueError("could have a decimal comma or a thousands separator")
    decimal = decimal or "."
    grouping = _OTHER_MARK[decimal]
    if _GROUPED[grouping].fullmatch(cell):
        cell = re.sub(f"[{grouping} ']", "", cell)
    if grouping in cell and _NUMBER_LIKE.fullmatch(cell):
        raise ValueError(f"does not use '{decimal}' for decimals, as the rows before it do")
    try:
        return float(cell.replace(decimal, ".").replace("_", "?"))
    except ValueError:
        raise ValueError("is not a number") from None


def is_date(cell: str) -> bool:
    """Whether a tidy cell starts as an ISO 8601 date."""
    return _ISO_DATE.match(cell) is not None


def unix_time(cell: str) -> float:
    """An ISO 8601 date and time in seconds since 1970. Without an offset it is taken as UTC."""
    moment = datetime.fromisoformat(cell.strip().upper().removesuffix(" UTC"))
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def time(cell: str, decimal: str | None) -> float:
    """A tidy cell of the time column, in seconds."""
    try:
        return unix_time(cell) if is_date(cell) else number(cell, decimal)
    except ValueError as error:
        if _NUMBER_LIKE.fullmatch(cell):
            raise error from None
        raise ValueError(
            "is neither seconds nor an ISO 8601 time (2025-05-07T14:55:13.2Z)"
        ) from None


def is_comment(first_cell: str) -> bool:
    """Whether a row is a remark. `#VALUE!` and its kind start a row of data."""
    return first_cell.startswith(("#", "```")) and not _SPREADSHEET_ERROR.fullmatch(first_cell)
