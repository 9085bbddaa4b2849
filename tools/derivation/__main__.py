"""The command behind `tools/derive`."""

import argparse
import subprocess
import sys
from pathlib import Path

from derivation.models import fossen, quadrotor
from derivation.source import c_source
from derivation.symbols import check_slopes

REPOSITORY = Path(__file__).parents[2]


def formatted(source: str) -> str:
    command = ["clang-format", f"--style=file:{REPOSITORY / '.clang-format'}"]
    return subprocess.run(command, input=source, capture_output=True, text=True, check=True).stdout


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/derive", description="Write the models' C.")
    parser.add_argument("--check", action="store_true", help="only fail if it is out of date")
    parser.add_argument("--folder", type=Path, default=REPOSITORY / "firmware/models/generated")
    arguments = parser.parse_args()
    check_slopes()
    for model in fossen(), quadrotor():
        path = arguments.folder / f"{model.name}.c"
        source = formatted(c_source(model))
        if not arguments.check:
            path.write_text(source, encoding="utf-8")
        elif not path.exists() or path.read_text(encoding="utf-8") != source:
            sys.exit(f"{path} is out of date: run tools/derive")


if __name__ == "__main__":
    main()
