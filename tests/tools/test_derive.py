"""The generated models are what the equations give."""

import shutil
import subprocess


def check(repository, *arguments):
    command = [repository / "tools/derive", "--check", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_generated_models_are_current(repository):
    result = check(repository)
    assert result.returncode == 0, result.stderr


def test_an_edited_model_is_noticed(repository, tmp_path):
    folder = shutil.copytree(repository / "firmware/models/generated", tmp_path / "generated")
    edited = folder / "fossen.c"
    edited.write_text(edited.read_text().replace("sn_add", "sn_sub", 1))
    result = check(repository, "--folder", folder)
    assert result.returncode == 1
    assert "fossen.c is out of date" in result.stderr
