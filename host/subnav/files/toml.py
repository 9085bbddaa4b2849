"""TOML files into checked pydantic models, with one clear message for whatever is wrong."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from enum import Enum
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from subnav.files._toml_syntax import Location, line_of, parse
from subnav.files.text import folded, quoted, read_text
from subnav_core.errors import InputError

Model = TypeVar("Model", bound=BaseModel)


class _KeyFault(Exception):
    def __init__(self, location: Location, cause: str) -> None:
        self.location, self.cause = location, cause


def shipped_names(folder: Path) -> list[str]:
    """The names of the TOML files that come with subnav in `folder`."""
    return sorted(path.stem for path in folder.glob("*.toml"))


def locate(name: str | Path, folder: Path, kind: str, beside: Path | None = None) -> Path:
    """The file that `name` means: one shipped in `folder`, or else a path.

    `kind`, such as "vehicle", is for the message. A relative path starts at `beside`, if given.
    """
    names = shipped_names(folder)
    if isinstance(name, str) and name in names:
        return folder / f"{name}.toml"
    path = (beside or Path()) / Path(name).expanduser()
    if path.exists():
        return path
    if known := {folded(known): known for known in names}.get(folded(str(name))):
        return folder / f"{known}.toml"
    raise InputError(
        f"there is no {kind} or file called {quoted(str(name))}{_suggestion(str(name), names)}"
        f" (shipped: {', '.join(names)})"
    )


def read_toml(path: Path, model: type[Model], newest_format: int = 1) -> Model:
    """The file at `path` as a `model`."""
    return parse_toml(read_text(path), model, str(path), newest_format)


def parse_toml(text: str, model: type[Model], source: str, newest_format: int = 1) -> Model:
    """`text` as a `model`. `source` names the text in messages.

    A top-level `format` above `newest_format` is refused, whether or not the model has that field.
    """
    values = parse(text, source)
    if not values:
        raise InputError(f"{source} holds no settings")
    for key in [key for key in values if folded(key) == "format"]:
        values[key] = _checked_format(values[key], newest_format, source)
        if "format" not in model.model_fields:
            del values[key]
    return validate(values, model, source, text)


def validate(values: Mapping[str, Any], model: type[Model], source: str, text: str = "") -> Model:
    """Plain `values` as a `model`. Messages give lines if `text` is the TOML they came from."""
    try:
        tidy = _tidy(dict(values), [model], ())
        return model.model_validate(tidy)
    except _KeyFault as fault:
        location, cause = fault.location, fault.cause
    except ValidationError as error:
        location, cause = _explain(error.errors(), tidy)
    line = line_of(location, text)
    place = f"{source}, line {line}" if line else source
    raise InputError(": ".join(filter(None, (place, _dotted(location), cause))))


def _checked_format(value: object, newest: int, source: str) -> int:
    if not (digits := re.fullmatch(r"([1-9]\d{0,8})(\.0+)?", str(value))):
        raise InputError(f"{source}: format must be a whole number from 1, not {quoted(value)}")
    if (version := int(digits[1])) > newest:
        raise InputError(
            f"{source} has format {version}, and this subnav reads up to {newest}: upgrade subnav"
        )
    return version


def _suggestion(word: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(word[:100].lower(), list(known), n=1)
    return f"; did you mean {close[0]}?" if close else ""


def _leaves(annotation: Any) -> Iterator[Any]:
    """The classes and literal values inside a type. A mapping's keys are free, so it is `Any`."""
    if get_origin(annotation) in (dict, Mapping) or annotation is dict:
        yield Any
    elif hasattr(annotation, "__metadata__"):
        yield from _leaves(annotation.__origin__)
    elif arguments := get_args(annotation):
        for argument in arguments:
            yield from _leaves(argument)
    else:
        yield annotation


def _subclasses(leaves: list[Any], base: type) -> list[Any]:
    return [leaf for leaf in leaves if isinstance(leaf, type) and issubclass(leaf, base)]


def _tidy(value: Any, leaves: list[Any], location: Location) -> Any:
    """`value` with its keys and choices spelt as the model spells them."""
    if Any in leaves or object in leaves:
        return value
    if isinstance(value, list):
        return [_tidy(item, leaves, (*location, index)) for index, item in enumerate(value)]
    if isinstance(value, dict) and (models := _subclasses(leaves, BaseModel)):
        return _tidy_table(value, models, location)
    if isinstance(value, str):
        choices = [leaf for leaf in leaves if isinstance(leaf, str)]
        choices += [str(member.value) for kind in _subclasses(leaves, Enum) for member in kind]
        return {folded(choice): choice for choice in choices}.get(folded(value), value)
    if isinstance(value, bool) and bool not in leaves and {int, float} & set(leaves):
        raise _KeyFault(location, f"should be a number, not {str(value).lower()}")
    return value


def _tidy_table(table: dict[str, Any], models: list[Any], location: Location) -> dict[str, Any]:
    fields: dict[str, list[Any]] = {}
    for model in models:
        if not model.__pydantic_complete__:
            model.model_rebuild()
        for name, field in model.model_fields.items():
            fields.setdefault(field.alias or name, []).extend(_leaves(field.annotation))
    spellings = {folded(name): name for name in fields}
    is_closed = all(model.model_config.get("extra") == "forbid" for model in models)
    tidy = {}
    for key, value in table.items():
        name = key if key in fields else spellings.get(folded(key), key)
        if name in tidy:
            raise _KeyFault((*location, name), "this key is given twice")
        if name not in fields and is_closed:
            hint = _suggestion(key, fields) or f"; the keys here are {', '.join(fields)}"
            raise _KeyFault((*location, key), f"unknown key{hint}")
        tidy[name] = _tidy(value, fields.get(name, [Any]), (*location, name))
    return tidy


def _explain(errors: list[ErrorDetails], values: dict[str, Any]) -> tuple[Location, str]:
    """The place and cause of the first error. Of a union's alternatives, the deepest is meant."""
    first, _ = _follow(errors[0], values)
    rivals = [error for error in errors if _follow(error, values)[0][: len(first)] == first]
    error = max(rivals, key=lambda rival: len(_follow(rival, values)[0]))
    location, value = _follow(error, values)
    if error["type"] == "missing" and isinstance(value, list):
        return location, f"needs {len(value) + len(rivals)} values, not {len(value)}"
    if error["type"] == "missing":
        return (*location, error["loc"][-1]), "this key is required"
    if error["type"] in ("too_long", "too_short"):
        context = error["ctx"]
        bound = "at most" if error["type"] == "too_long" else "at least"
        limit = context.get("max_length", context.get("min_length"))
        return location, f"takes {bound} {limit} values, not {context['actual_length']}"
    if error["type"] in ("value_error", "assertion_error"):
        return location, str(error["ctx"]["error"])
    kinds = {"tuple_type": "a list", "list_type": "a list", "model_type": "a table"}
    cause = error["msg"].removeprefix("Input ").split(", unable to")[0]
    cause = f"should be {kinds[error['type']]}" if error["type"] in kinds else cause
    return location, f"{cause}, not {quoted(error['input'])}"


def _follow(error: ErrorDetails, value: Any) -> tuple[Location, Any]:
    """The part of an error's location that exists in the file, and the value there."""
    location: Location = ()
    for part in error["loc"]:
        is_key = isinstance(value, dict) and part in value
        if is_key or (isinstance(value, list) and isinstance(part, int) and part < len(value)):
            location, value = (*location, part), value[part]
    return location, value


def _dotted(location: Location) -> str:
    """Such as `thruster[2].position`, counting from 1 as thrusters do."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part[:60]}" for part in location)
    return "".join(parts).removeprefix(".")
