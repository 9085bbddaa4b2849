"""TOML text into plain values, forgiving the slips that can have only one meaning."""

import re
import tomllib
from typing import Any

from subnav.files.text import folded, quoted
from subnav_core.errors import InputError

Location = tuple[str | int, ...]

_MAX_REPAIRED_LINES = 500
_POSITION = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)")
_STRING_OR_COMMENT = re.compile(r"""("(?:[^"\\]|\\.)*"|'[^']*'|#.*)""")
_HEADER = re.compile(r"\s*(\[\[?)\s*([^\W\d][\w .\"'-]*)\]\]?\s*(?:#.*)?$")
_KEY = re.compile(r"\s*([\w\"'][\w .\"'-]*)=")
_TYPOGRAPHY = str.maketrans("“”„‘’−–\u00a0\u202f\u3000", '"""\'\'--   ', "\ufeff\u200b\x1a\0")


def _mend_values(code: str) -> str:
    """Mend a stretch of a line that is outside strings and comments."""
    if ";" in code.rstrip("; \t") or re.fullmatch(r"[\s\d,eE+-]+;\s*", code):
        code = re.sub(r"(?<=\d),(?=\d)", ".", code).replace(";", ",")
    # `1,025` could be a thousand or one, so it stays an error.
    if not re.search(r"=\s*[+-]?[1-9]\d{0,2},\d{3}\s*$", code):
        code = re.sub(r"^([^=\[{]*=\s*[+-]?\d+),(\d+(?:[eE][+-]?\d+)?\s*)$", r"\1.\2", code)
    code = re.sub(r"(?<![\w.])\.(?=\d)", "0.", code)
    code = re.sub(r"(?<=\d)\.(?![\w.])", ".0", code)
    return re.sub(r"(?i)\b(true|false)\b", lambda word: word[0].lower(), code)


def _mend(line: str, is_first: bool) -> str:
    """A line that TOML refuses, as its writer must have meant it."""
    # In East Asian code pages, the second byte of a letter can be that of a backslash.
    if (whole := re.sub(r"(?<=[^\x00-\x7f])\\", "\ufffd", line, count=1)) != line:
        return whole
    if (plain := line.translate(_TYPOGRAPHY)) != line:
        return plain
    is_title = is_first and not re.search(r"=|^\s*\[", line)
    if is_title or line.startswith("```"):
        return "# " + line
    if name := _HEADER.match(line) or _KEY.match(line):
        start, end = name.span(name.lastindex or 0)
        line = line[:start] + re.sub(r"(?<=\w) +(?=\w)", "_", line[start:end]) + line[end:]
    pieces = _STRING_OR_COMMENT.split(line)
    pieces[0::2] = map(_mend_values, pieces[0::2])
    return "".join(pieces)


def _cause(message: str, line: str) -> str:
    if re.search(r"=\s*[+-]?\d+,\d", line):
        return "a comma here could mark decimals or thousands; write a point, or no separator"
    if message.startswith("Cannot overwrite"):
        return "this key is given twice"
    if message == "Invalid value" and re.search(r"=\s*[^\W\d]", line):
        return "text needs quotation marks"
    if re.search(r"=\s*[+-]?[\d.]+\s*[^\W\d]", line):
        return "a number stands alone, in SI units"
    return message[0].lower() + message[1:]


def parse(text: str, source: str) -> dict[str, Any]:
    """The values in `text`. Only lines that strict TOML refuses are mended."""
    typed = re.split(r"\r\n?|\n", text)
    lines = typed.copy()
    for _ in range(_MAX_REPAIRED_LINES):
        try:
            return tomllib.loads("\n".join(lines))
        except tomllib.TOMLDecodeError as error:
            position = _POSITION.search(str(error))
            message = _POSITION.sub("", str(error))
        except (RecursionError, ValueError):
            raise InputError(f"{source}: a value is too long or nested too deeply") from None
        if not (position and position[1]):
            index = max(number for number, line in enumerate(lines) if line.strip())
        else:
            index = int(position[1]) - 1
        is_first = all(line.lstrip()[:1] in ("", "#") for line in lines[:index])
        if len(lines[index]) > 10_000 or (mended := _mend(lines[index], is_first)) == lines[index]:
            break
        lines[index] = mended
        if len(text) > 100_000:  # each repair costs a whole parse
            break
    shown = typed[index].strip()[:1000]
    raise InputError(f"{source}, line {index + 1}: {_cause(message, shown)}: {quoted(shown)}")


def _parts(dotted: str) -> Location:
    return tuple(folded(part.strip(" \"'")) for part in dotted.split("."))


def line_of(location: Location, text: str) -> int | None:
    """The line that sets a key, or else the line of the nearest table or key around it."""
    lines: dict[Location, int] = {}
    counts: dict[Location, int] = {}
    table: Location = ()
    for number, line in enumerate(re.split(r"\r\n?|\n", text), start=1):
        if header := _HEADER.match(line):
            table = ()
            names = _parts(header[2])
            for depth, name in enumerate(names, start=1):
                table += (name,)
                lines.setdefault(table, number)
                if header[1] == "[[" and depth == len(names):
                    counts[table] = counts.get(table, -1) + 1
                if table in counts:
                    table += (counts[table],)
            lines.setdefault(table, number)
        elif key := _KEY.match(line):
            lines.setdefault(table + _parts(key[1]), number)
    wanted = tuple(folded(part) if isinstance(part, str) else part for part in location)
    while wanted and wanted not in lines:
        wanted = wanted[:-1]
    return lines.get(wanted)
