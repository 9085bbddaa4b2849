"""An output replaces nothing until it is whole, and never an input or a log."""

import pytest

from subnav.files.output import beside, open_output, write_text
from subnav.files.text import MCAP_MAGIC
from subnav_core.errors import InputError


def test_a_failure_leaves_the_old_file_and_no_other(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("old")

    def fill_the_disk():
        with open_output(path) as file:
            file.write("new")
            raise OSError(28, "No space left on device")

    with pytest.raises(InputError, match=r"a\.csv was not written: No space"):
        fill_the_disk()
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_a_link_and_permissions_survive(tmp_path):
    (tmp_path / "a").touch(0o600)
    (tmp_path / "link").symlink_to("a")
    write_text(tmp_path / "link", "new")
    assert ((tmp_path / "a").read_text(), (tmp_path / "a").stat().st_mode & 0o777) == ("new", 0o600)


def test_inputs_logs_and_impossible_places_are_refused(tmp_path):
    (tmp_path / "in.csv").write_text("t")
    (tmp_path / "link").symlink_to("in.csv")
    (tmp_path / "log").write_bytes(MCAP_MAGIC)
    refusals = {"link": "also an input", "log": "is a log", ".": "a folder", "no/a": "not exist"}
    for name, message in refusals.items():
        with pytest.raises(InputError, match=message):
            write_text(tmp_path / name, "new", [tmp_path / "in.csv"])


def test_an_unnamed_output_takes_a_free_name(tmp_path):
    (tmp_path / "dive.csv").touch()
    assert beside(tmp_path / "dive.mcap", ".html") == tmp_path / "dive.html"
    assert beside(tmp_path / "dive.mcap", ".csv") == tmp_path / "dive-2.csv"
