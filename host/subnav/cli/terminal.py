"""What commands print. Text from files and from the link never reaches the terminal as codes."""

import json
import math
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager


def plain(text: str) -> str:
    """`text` with control characters written out, so that it cannot move the cursor."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def say(text: str) -> None:
    """A remark for the person, on standard error."""
    print(plain(text), file=sys.stderr, flush=True)


def _finite(value: object) -> object:
    """JSON has no NaN: an undefined figure is null."""
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        separator = "\n" if any(isinstance(item, str | list | Mapping) for item in value) else ", "
        return separator.join(map(_text, value))
    return str(value)


def show(summary: Mapping[str, object], as_json: bool) -> None:
    """Print a command's result on standard output."""
    if as_json:
        print(json.dumps(_finite(summary)))
        return
    lines = {key: _text(value) for key, value in summary.items() if value is not None}
    width = max(map(len, lines), default=0) + 2
    for key, text in lines.items():
        if text:
            indented = text.replace("\n", "\n" + " " * width)
            print(plain(key.replace("_", " ").ljust(width) + indented))


@contextmanager
def progress(description: str) -> Iterator[Callable[[float], None]]:
    """A bar on standard error, if that is a terminal. Call what it yields with the share done."""
    if not sys.stderr.isatty():
        yield lambda _share: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(plain(description)), total=1.0)
        yield lambda share: bar.update(task, completed=share)
