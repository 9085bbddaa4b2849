"""Fixtures for every test."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "subnav",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("subnav")


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).parent.parent


@pytest.fixture(scope="session")
def shared(repository):
    """The folder of outside recordings, which are not part of the project."""
    folder = repository.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the outside recordings are not in ../shared")
    return folder


@pytest.fixture
def subnav(tmp_path):
    """Runs the command line in the test's own folder, and checks its exit status."""

    def run(*arguments, status=0):
        command = [sys.executable, "-m", "subnav", *map(str, arguments)]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert result.returncode == status, result.stderr
        assert "Traceback" not in result.stderr
        return result

    return run
