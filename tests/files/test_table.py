"""A table as people save it reads like the clean one, and what is ambiguous is refused by line."""

import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from subnav.files import table
from subnav.files.table import TableReader, read_table, write_table
from subnav_core.errors import InputError

NAMES = ["t", "dvl_u", "pwm1"]
CLEAN = "t,dvl_u,pwm1\n0,-0.25,1500\n0.5,,1512.5\n1,1e-3,\n"
VALUES = {"t": [0, 0.5, 1], "dvl_u": [-0.25, np.nan, 1e-3], "pwm1": [1500, 1512.5, np.nan]}
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "unmarked UTF-16": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "code page": ("Plongée à 4 °C\n" + CLEAN).encode("cp1252"),
    "Windows lines": CLEAN.replace("\n", "\r\n"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "no last line ending": CLEAN[:-1],
    "decimal commas": SEMICOLONS,
    "semicolons with points": CLEAN.replace(",", ";"),
    "thousands": "sep=;\n" + SEMICOLONS.replace("15", "1.5"),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs with decimal commas": SEMICOLONS.replace(";", "\t"),
    "blanks": "# t  dvl_u pwm1\n 0 -0.25  1500\n0.5 nan 1512.5 \n1 1e-3 nan\n",
    "headers": CLEAN.replace("t,dvl_u,pwm1", " T (s) ,DVL U [m/s],PWM 1"),
    "title": "Dive 3, t, at the dam\n,,\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "comments and a repeated header": CLEAN + "# again\nt,dvl_u,pwm1\n",
    "extra columns": 'n,t,dvl_u,pwm1\n"a,\nb",0,-0.25,1500\nx,0.5,,1512.5\n,1,1e-3,\n',
    "quoted": '"t","dvl_u","pwm1"\n"0","-0,25","1500"\n"0,5","","1512,5"\n"1","1e-3",""\n',
    "quoted with points": '"t","dvl_u","pwm1"\n"0","-0.25","1500"\n"0.5","","1512.5"\n1,1e-3,""\n',
    "doubled line endings": CLEAN.replace("\n", "\r\r\n"),
    "trimmed rows": CLEAN.replace(",\n", "\n"),
    "typography": CLEAN.replace("-0", "\u00a0−0").replace(",,", ",#N/A,"),
    "ISO 8601": CLEAN.replace("\n0,", "\n1970-01-01T00:00:00Z,")
    .replace("\n0.5,", "\n1970-01-01 00:00:00.5,")
    .replace("\n1,", "\n1970-01-01T02:00:01+02:00,"),
    "zeros after a power cut": CLEAN + "\0" * 20,
}


def saved(tmp_path, content):
    path = tmp_path / "a.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_same_values(tmp_path, form):
    np.testing.assert_equal(read_table(saved(tmp_path, SAVED[form]), NAMES), VALUES)


@pytest.mark.parametrize("form", ["clean", "extra columns", "empty rows", "decimal commas"])
def test_the_result_does_not_depend_on_where_blocks_end(tmp_path, monkeypatch, form):
    for size in range(1, 40):
        monkeypatch.setattr(table, "_BLOCK_CHARACTERS", size)
        np.testing.assert_equal(read_table(saved(tmp_path, SAVED[form]), NAMES), VALUES)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "has no header"),
        ("0,1\n2,3\n", "has no header"),
        ("t,pwm1\n", "no rows"),
        ("Dive\ntime,pwm1\n0,1\n", "line 2: the header has no column t"),
        ("t,pwm1,PWM1\n0,1,2\n", "line 1: there are two columns called pwm1"),
        ("t (ms),pwm1\n0,1\n", "line 1: column t is in 'ms'"),
        ("t,pwm1\n0,1\n\n1,fast\n", "line 4, column pwm1: 'fast' is not a number"),
        ("t,pwm1\n0,1_5\n", "line 2, column pwm1: '1_5' is not a number"),
        ("t,pwm1\n01/02/2024 10:00,1\n", "line 2, column t: .* ISO 8601"),
        ("t,pwm1\n0,5,1500\n", "line 2: 3 cells under a header of 2; decimal commas"),
        ("t\tpwm1\n0\t1,500\n", "line 2, column pwm1: .* decimal comma or a thousands"),
        ("t;pwm1\n0,5;1\n1.5;1\n", "line 3, column t: '1.5' does not use ','"),
        ('t,pwm1,note\n0,1,"open, sic\n1,1,\n', "line 2: a quotation mark is not closed"),
        ("t,pwm1\n0," + "1" * 1_200_000, "line 2: over 100000 characters"),
        (b"PK\x03\x04....", "workbook"),
        (bytes(range(256)), "not a text file"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_cannot_be_read_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=f"a.csv.*{message}"):
        read_table(saved(tmp_path, content), NAMES)


def test_a_row_cut_by_a_power_failure_is_left_out_with_a_warning(tmp_path):
    with TableReader(saved(tmp_path, CLEAN + "1.5,0.1"), NAMES) as reader:
        (chunk,) = reader
    assert chunk.lines.tolist() == [2, 3, 4]
    assert "line 5: the last row is cut short" in reader.warnings[0]


@given(st.text("t,;\t \n\r\"'.0123-eT:x#\0", max_size=40))
def test_any_text_is_read_or_refused_cleanly(tmp_path_factory, text):
    try:
        columns = read_table(saved(tmp_path_factory.mktemp("t"), "t,pwm1\n" + text), NAMES)
    except InputError:
        return
    assert len(columns["t"]) == len(columns["pwm1"]) > 0


def test_written_numbers_come_back(tmp_path):
    columns = {"t": [1746629710.000001, 1746629711.5], "dvl_u": [7034567.123, np.nan]}
    with write_table(tmp_path / "a.csv", NAMES) as writer:
        writer.write(columns)
    np.testing.assert_equal(read_table(tmp_path / "a.csv", NAMES), columns | {"pwm1": [np.nan] * 2})


def test_text_never_becomes_a_formula(tmp_path):
    with write_table(tmp_path / "a.csv", ["=name", "x"]) as writer:
        writer.write({"=name": ["=1+1", " @sum", 'a,"b"\n-c'], "x": [-1, -2, -3]})
    with (tmp_path / "a.csv").open(newline="") as file:
        rows = list(csv.reader(file))
    assert rows == [["'=name", "x"], ["'=1+1", "-1"], ["' @sum", "-2"], ['a,"b" -c', "-3"]]


def test_a_spreadsheet_error_in_the_first_column_is_not_a_comment(tmp_path):
    columns = read_table(saved(tmp_path, "dvl_u,t\n#DIV/0!,0\n# a remark\n2,1\n"), NAMES)
    assert columns["t"].tolist() == [0, 1]
    with pytest.raises(InputError, match=r"line 2.*#VALUE!"):
        read_table(saved(tmp_path, "dvl_u,t\n#VALUE!,0\n2,1\n"), NAMES)
