"""The recorded instruction counts, which a change may exceed by 3 % at most."""

import json

from benchmark.toolchain import HERE

FILE = HERE / "budgets.json"
ALLOWANCE = 1.03

Counts = dict[tuple[str, str], int]
"""By case and target."""


def recorded() -> Counts:
    rows = json.loads(FILE.read_text(encoding="utf-8"))
    return {(row["case"], row["target"]): row["instructions"] for row in rows}


def record(counts: Counts) -> None:
    rows = [
        json.dumps({"case": case, "target": target, "instructions": instructions})
        for (case, target), instructions in (recorded() | counts).items()
    ]
    FILE.write_text("[\n " + ",\n ".join(rows) + "\n]\n", encoding="utf-8")


def exceeded(counts: Counts) -> list[str]:
    budgets = recorded()
    return [
        f"{case} on {target} takes {count:,} instructions; its budget is"
        f" {budgets.get((case, target), 0):,}. If intended, run tools/bench --quick --record"
        for (case, target), count in counts.items()
        if count > budgets.get((case, target), 0) * ALLOWANCE
    ]
