"""Fixtures for tests that use the program as its users do."""

import os
import subprocess
from pathlib import Path

import pytest
from helpers import ROOT, write_wall_recording
from sim_helpers import SMALL_CROWD, simulate


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(os.environ.get("STILLMAP_SHARED") or ROOT.parent / "shared") / "data"
    if not folder.is_dir():
        pytest.skip("skipped: no shared data")
    return folder


@pytest.fixture(scope="session")
def real_recording(shared_data):
    def unpack(name):
        root = subprocess.check_output([shared_data / "unpack", name], text=True).strip()
        return Path(root) / name

    return unpack


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def recording(tmp_path):
    return write_wall_recording(tmp_path / "wall")


@pytest.fixture(scope="session")
def crowd(tmp_path_factory):
    """A short simulated recording with every kind of truth. Tests must not change it."""
    folder = tmp_path_factory.mktemp("sim") / "crowd"
    simulate(folder, SMALL_CROWD, "--threads", 2)
    return folder
