"""Stillmap as others install it, outside the checkout."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, WALL_INTRINSICS, stillmap
from tiny_models import outputs_for, write_model

BUILD = ROOT / "build"


def run(*command, cwd=None, status=0):
    clean = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "STILLMAP", "LD_"))}
    result = subprocess.run(command, cwd=cwd, env=clean, capture_output=True, text=True)
    assert result.returncode == status, result.stdout + result.stderr
    return result.stdout + result.stderr


def assert_runs_as_built(program, recording, tmp_path):
    model = write_model(tmp_path / "tiny.onnx", outputs_for("masks", class_id=0))
    flags = [recording, *WALL_INTRINSICS, "--segmenter", model]
    stillmap("run", *flags, "-o", tmp_path / "built")
    run(program, "run", *flags, "-o", "installed", cwd=tmp_path)
    built, installed = (tmp_path / name / "trajectory.txt" for name in ("built", "installed"))
    assert built.read_text() == installed.read_text()


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """It is moved once it is installed, as a package's files are."""
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "a prefix")


def test_the_installed_program_needs_nothing_of_the_build(prefix, recording, tmp_path):
    assert_runs_as_built(prefix / "bin/stillmap", recording, tmp_path)
    for binary in [prefix / "bin/stillmap", *prefix.glob("lib/**/libstillmap*.so")]:
        assert str(ROOT) not in run("readelf", "-d", binary)
    message = run(
        "env", "STILLMAP_PYTHON=" + sys.executable, prefix / "bin/stillmap", "ros", status=2
    )
    assert "needs Stillmap's Python package" in message


def test_the_library_exports_its_api_alone(prefix):
    symbols = run("nm", "-DCj", "--defined-only", prefix / "lib/libstillmap.so").splitlines()
    assert len(symbols) > 10
    assert all(symbol.startswith("stillmap::Slam::") for symbol in symbols)


# With wide vectors, Eigen's usual types would have another layout than in the library.
def test_a_cmake_project_finds_it_and_tracks(prefix, crowd, tmp_path):
    source = prefix / "share/doc/stillmap/examples/cpp"
    assert len((source / "track.cc").read_text().splitlines()) < 40
    options = [f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_CXX_FLAGS=-march=native -Wall -Werror"]
    run("cmake", "-S", source, "-B", tmp_path, "-G", "Ninja", *options)
    run("cmake", "--build", tmp_path)
    rows = [row.split() for row in run(tmp_path / "track", crowd, cwd=tmp_path).splitlines()]
    stillmap("run", crowd, "-o", tmp_path / "out", "--sensors", "rgbd")
    expected = np.loadtxt(tmp_path / "out/trajectory_live.txt")[:, 1:4]
    np.testing.assert_allclose([[float(v) for v in row[1:4]] for row in rows], expected, atol=2e-6)
    stillmap("run", crowd, "-o", tmp_path / "out", "--map", tmp_path / "map.stillmap")
    assert "calibration.yaml" in run(tmp_path / "track", "none", cwd=tmp_path, status=1)


@pytest.mark.long
def test_pip_installs_it_from_a_git_repository(recording, tmp_path):
    source = tmp_path / "source"
    for name in run("git", "ls-files", "-coz", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, source / name)
    who = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=no"]
    for words in (["init"], ["add", "."], [*who, "commit", "-m", "All"]):
        run("git", *words, cwd=source)
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    tools = tmp_path / "venv/bin"
    # As in our own build, so that ccache has all but the bindings.
    cache = (BUILD / "CMakeCache.txt").read_text()
    compiler = re.search(r"^CMAKE_CXX_COMPILER:\w+=(.*)", cache, re.MULTILINE)[1]
    settings = ["build-dir=build", f"cmake.define.CMAKE_CXX_COMPILER={compiler}"]
    options = [f"--config-settings={setting}" for setting in settings]
    run(tools / "pip", "install", *options, f"git+{source.as_uri()}", cwd=tmp_path)
    shutil.rmtree(source)

    assert_runs_as_built(tools / "stillmap", recording, tmp_path)
    script = f"""
import stillmap
recording = stillmap.Recording("wall", intrinsics=[{WALL_INTRINSICS[1]}])
slam = stillmap.Slam(recording.calibration, segmenter="tiny.onnx")
for message in recording:
    slam.add(message)
slam.finish().trajectory.write("python.txt")
"""
    run(tools / "python", "-c", script, cwd=tmp_path)
    assert (tmp_path / "python.txt").read_text() == (tmp_path / "built/trajectory.txt").read_text()
    share = run(tools / "stillmap", "ros", "--share", cwd=tmp_path).strip()
    assert share.startswith(str(tmp_path))
    assert "stillmap.launch.xml" in run("ls", share)
    assert "rclpy cannot be imported" in run(tools / "stillmap", "ros", cwd=tmp_path, status=2)

    (tmp_path / "typed.py").write_text(script + "slam.add(3)\n")
    check = [sys.executable, "-m", "mypy", "--strict", "--python-executable", tools / "python"]
    faults = run(*check, "typed.py", cwd=tmp_path, status=1)
    assert 'typed.py:8: error: No overload variant of "add"' in faults
    assert "Found 1 error" in faults
