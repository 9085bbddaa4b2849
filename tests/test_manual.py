"""The manual names only things that exist."""

import importlib
import re

import pytest


def rows(repository, heading):
    text = (repository / "docs" / "contributing.md").read_text()
    lines = text[text.index(f"| {heading} |") :].split("\n\n")[0].splitlines()[2:]
    return [re.findall(r"`(.+?)`", line) for line in lines]


def test_every_public_python_name_exists(repository):
    listed = rows(repository, "Python module")
    assert listed
    for module, *names in listed:
        assert set(names) <= set(dir(importlib.import_module(module))), module


def test_every_public_header_exists(repository):
    headers = [folder + name for folder, *names in rows(repository, "C folder") for name in names]
    assert headers
    assert [name for name in headers if not (repository / "firmware" / name).is_file()] == []


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere(repository):
    broken = []
    for page in [repository / "README.md", *(repository / "docs").glob("*.md")]:
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text()):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert broken == []


@pytest.mark.parametrize("folder", ["math", "models", "estimators", "control", "sensors", "app"])
def test_firmware_folders_include_only_from_those_above(repository, folder):
    order = ["math", "models", "estimators", "control", "sensors", "app", "boards"]
    for source in (repository / "firmware" / folder).rglob("*.[ch]"):
        included = set(re.findall(r'#include "(\w+)/', source.read_text()))
        assert included <= set(order[: order.index(folder) + 1]), source
