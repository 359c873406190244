"""Fixtures for tests that use the program as its users do."""

import fcntl
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from dataset_helpers import make_dataset
from helpers import ROOT, write_wall_recording
from playwright.sync_api import sync_playwright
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


def made_once(tmp_path_factory, name, make):
    """A folder that all of pytest's workers share."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / name
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            make(folder)
    return folder


@pytest.fixture(scope="session")
def crowd(tmp_path_factory):
    """A short simulated recording with every kind of truth. Tests must not change it."""
    return made_once(
        tmp_path_factory, "crowd", lambda folder: simulate(folder, SMALL_CROWD, "--threads", 2)
    )


@pytest.fixture(scope="session")
def herd(tmp_path_factory):
    """A small data set. Tests must not change it."""
    return made_once(tmp_path_factory, "herd", make_dataset)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        yield playwright.chromium.launch(executable_path=program, args=quiet)


@pytest.fixture
def visit(browser):
    """Opens a page, which must raise no error and ask for no other file."""
    page = browser.new_page(offline=True)
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "console", lambda message: faults.append(message.text) if message.type == "error" else None
    )
    page.on(
        "request", lambda request: request.is_navigation_request() or faults.append(request.url)
    )

    def open_page(path):
        page.goto(path.as_uri())
        return page

    yield open_page
    page.close()
    assert faults == []
