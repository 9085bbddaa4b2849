"""TOML as people type it reads like the clean file, and a fault is named with its line and key."""

from typing import Literal

import pytest

from subnav.files.toml import locate, parse_toml, read_toml
from subnav.vehicle.section import Positive, Section, Vector3
from subnav_core.errors import InputError


class Unit(Section):
    position: Vector3
    reversed: bool = False


class Body(Section):
    model: Literal["fossen", "quadrotor"]
    dry_mass: Positive


class File(Section):
    name: str
    body: Body | None = None
    unit: tuple[Unit, ...] = ()


CLEAN = """format = 1
name = "Ægir; 1,5 TRUE"
[body]
model = "fossen"
dry_mass = 11.5
[[unit]]
position = [0, 0, 0]
[[unit]]
position = [0.5, -1.25, 2.0]
reversed = true
"""
EXPECTED = File(
    name="Ægir; 1,5 TRUE",
    body=Body(model="fossen", dry_mass=11.5),
    unit=(Unit(position=(0, 0, 0)), Unit(position=(0.5, -1.25, 2), reversed=True)),
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(tmp_path, encoding, ending):
    (tmp_path / "a.toml").write_bytes(CLEAN.replace("\n", ending).encode(encoding))
    assert read_toml(tmp_path / "a.toml", File) == EXPECTED


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("format", "Our vehicle, May\n\nformat"),
        ("format = 1", 'Format = "1"'),
        ("[body]", "[ Body ]"),
        ("dry_mass", "Dry Mass"),
        ("dry_mass = ", "dry-mass\u00a0=\t"),
        ('"fossen"', "“Fossen”"),
        ("11.5", "11,5 # kg"),
        ("[0.5, -1.25, 2.0]", "[0,5; -1,25; 2]"),
        ("[0.5, -1.25, 2.0]", "[.5, −1.25, 2.]"),
        ("true", "TRUE"),
    ],
)
def test_slips_with_one_meaning(clean, typed):
    assert parse_toml(CLEAN.replace(clean, typed), File, "a.toml") == EXPECTED


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("dry_mass", "dry_mas", ", line 5: body.dry_mas: unknown key; did you mean dry_mass?"),
        ("11.5", "-1", ", line 5: body.dry_mass: should be greater than 0, not -1"),
        ("11.5", "nan", ", line 5: body.dry_mass: should be a finite number, not nan"),
        ("11.5", "true", ", line 5: body.dry_mass: should be a number, not true"),
        ("11.5", "1,025", ", line 5: a comma here could mark decimals or thousands"),
        ("11.5", "11.5 kg", ", line 5: a number stands alone, in SI units"),
        ("11.5", "1\nDRY_MASS = 2", ", line 5: body.dry_mass: this key is given twice"),
        ("dry_mass = 11.5", "", ", line 3: body.dry_mass: this key is required"),
        ('"fossen"', "fossen", ", line 4: text needs quotation marks"),
        (", 2.0]", "]", ", line 9: unit[2].position: needs 3 values, not 2"),
        ("0.5,", "0,5,", ", line 9: unit[2].position: takes at most 3 values, not 4"),
        ("format = 1", "format = 2\nnew = 1", " has format 2, and this subnav reads up to 1"),
        ("11.5", "[" * 5000, ": a value is too long or nested too deeply"),
        (CLEAN, "# nothing", " holds no settings"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_gives_file_line_key_and_cause(clean, typed, message):
    with pytest.raises(InputError) as error:
        parse_toml(CLEAN.replace(clean, typed), File, "a.toml")
    assert str(error.value).startswith("a.toml" + message)


def test_another_code_page_can_only_misspell_a_name(tmp_path):
    (tmp_path / "a.toml").write_bytes(CLEAN.replace("Ægir; 1,5 TRUE", "ソ表").encode("cp932"))
    assert read_toml(tmp_path / "a.toml", File).unit == EXPECTED.unit


def test_a_huge_file_is_refused(tmp_path):
    (tmp_path / "a.toml").write_text("#" * 1_000_001)
    with pytest.raises(InputError, match="limit of 1000000 characters"):
        read_toml(tmp_path / "a.toml", File)


def test_a_name_is_shipped_or_a_path(tmp_path):
    (tmp_path / "visor3.toml").touch()
    assert locate("Visor3", tmp_path, "vehicle") == tmp_path / "visor3.toml"
    assert locate("visor3.toml", tmp_path / "none", "vehicle", tmp_path) == tmp_path / "visor3.toml"
    with pytest.raises(InputError, match="no vehicle or file called 'visor'; did you mean visor3"):
        locate("visor", tmp_path, "vehicle")
