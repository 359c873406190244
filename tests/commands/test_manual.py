"""Runs the manual's examples, with a small simulated recording under each name that they use."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
import yaml
from dataset_helpers import SMALL_HERD
from helpers import PROGRAM, ROOT, stillmap, stillmap_json
from manual import blocks, commands, starts_node
from sim_helpers import calibration_of, simulate, write_scenario
from tiny_models import outputs_for, write_model

ROOM = """
base: crowd
seed: 5
duration: 0.7 s
groups: {people: {count: 2}}
coverage: {frames: 0, cover: 0}
robots:
  drone:
    drive: {speed: 0.5 m/s}
    sensors:
      camera: {size: [320, 240], rate: 20 Hz, intrinsics: [262, 262, 159.5, 119.5]}
      lidar: {kind: lidar_3d, beams: 300}
      odometry: {kind: odometry}
"""
RECORDINGS = ("rgbd_bonn_crowd", "my_room", "monday", "tuesday", "wednesday", "RECORDING", "INPUT")
# What stands for the user's own camera, bag and patience.
STAND_INS = {
    "/dev/video0 -o out": "walk.mp4 --live -o out",
    "/dev/video0": "walk.mp4",
    "1400,1400,960,540": "262,262,159.5,119.5",
    "525,525,319.5,239.5": "262,262,159.5,119.5",
    "525, 525, 319.5, 239.5": "262, 262, 159.5, 119.5",
    " /odom": " /drone/odometry",
    " --delete tv_2": "",
    "--duration 10": "--duration 0.1",
    "explore house": "explore house --duration 1",
    "explore cafe": "explore cafe --duration 1",
    "follow guide": "follow guide --duration 0.2",
    "fetch bottle": "fetch --help",
    "people -o people_set --images 3200": "herd.yaml -o people_set --images 2",
    "person/model.onnx": "person.onnx",
    "examples/suites/quick.yaml": "SUITE",
    " --scheduler tcp://127.0.0.1:8786": "",
}
# Building and benchmarks, which take minutes to hours, and other projects' programs.
NOT_RUN = (
    "make demo",
    "make test",
    "make bench",
    "stillmap locate train",
    "stillmap train",
    "build/venv/bin/python bench/",
    "scripts/on-loopback build/ros/bin/python bench/",
    "pip install ultralytics",
    "yolo export",
    "ros2 ",
    "dask ",
)


def with_stand_ins(text):
    for theirs, ours in STAND_INS.items():
        text = text.replace(theirs, ours)
    return text


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    if not shutil.which("ffmpeg"):
        pytest.skip("no ffmpeg")
    folder = tmp_path_factory.mktemp("manual")
    room = folder / "room"
    simulate(room, ROOM, "--mcap")
    lens = {"camera_model": "pinhole", "intrinsics": calibration_of(room)["intrinsics"]}
    lens |= {"resolution": [320, 240], "distortion_model": "radtan", "distortion_coeffs": [0] * 4}
    (folder / "camchain.yaml").write_text(yaml.safe_dump({"cam0": lens}))
    images = ["-framerate", "20", "-pattern_type", "glob", "-i", room / "rgb/*.png"]
    subprocess.run(["ffmpeg", "-v", "error", *images, "-crf", "5", folder / "walk.mp4"], check=True)
    write_model(folder / "yolo11n-seg.onnx", outputs_for("masks"), ["person", "chair", "car"])
    write_model(folder / "yolox_nano.onnx", outputs_for("yolox", class_id=0))
    write_model(folder / "person.onnx", outputs_for("masks"), ["person", "zebra", "car"])
    write_scenario(folder / "herd.yaml", SMALL_HERD)
    write_model(folder / "osnet.onnx", [[range(16)]], None)
    (folder / "SUITE").write_text("{version: 1, methods: {a: {}}, recordings: {b: {path: room}}}")
    links = dict.fromkeys(RECORDINGS, room) | {
        "my.bag": room / "recording.mcap",
        "my_masks": room / "instances",
        "scans": room / "robots/drone/lidar",
        "later": room / "robots/drone/lidar",
        "REFERENCE": room / "groundtruth.txt",
        "ESTIMATE": room / "groundtruth.txt",
        "SCENARIO": folder / "room.yaml",
    }
    for name, target in links.items():
        (folder / name).symlink_to(target)
    return folder


@pytest.fixture
def desk(inputs, tmp_path):
    for path in inputs.iterdir():
        (tmp_path / path.name).symlink_to(path)
    return tmp_path


def case_of(page, block):
    """Those that stage a whole simulated world are long."""
    is_long = re.search(
        r"stillmap (explore (?!ros)|follow guide|locate build flight|sim run d )", block
    )
    return pytest.param(page, block, id=page, marks=[pytest.mark.long] if is_long else [])


@pytest.mark.parametrize(("page", "block"), [case_of(*one) for one in blocks("sh")])
def test_commands(page, block, desk):
    for command in commands(block):
        if command.startswith(NOT_RUN) or starts_node(command):
            continue
        # Of a synopsis, only what is required.
        words = shlex.split(re.sub(r" \[.*\]| FLAGS", "", with_stand_ins(command)), comments=True)
        if words[:2] == ["make", "run"]:
            name = words[2].removeprefix("INPUT=")
            paths = [f"INPUT={desk / name}", f"OUTPUT={desk / 'out'}"]
            # The program has been built, and other tests are using it.
            subprocess.run(["make", "-C", ROOT, "MAKE=true", "run", *paths], check=True)
            continue
        assert words[0] == "stillmap", f"{page}: nothing runs {command}"
        shutil.rmtree(desk / "DIR", ignore_errors=True)
        result = subprocess.run([PROGRAM, *words[1:]], cwd=desk, capture_output=True, text=True)
        assert result.returncode == 0, f"{command}\n{result.stderr}"


@pytest.mark.parametrize(("page", "block"), blocks("python"), ids=[p for p, _ in blocks("python")])
def test_python(page, block, desk):
    environment = os.environ | {"PYTHONPATH": str(ROOT / "build/python")}
    printed = subprocess.check_output(
        [sys.executable, "-c", with_stand_ins(block)], cwd=desk, env=environment, text=True
    )
    assert "tracked" in printed or "points" in printed, page


@pytest.mark.parametrize(("language", "name"), [("cpp", "track.cc"), ("cmake", "CMakeLists.txt")])
def test_cpp_is_taken_from_the_example_that_is_built(language, name):
    example = (ROOT / "examples/cpp" / name).read_text().replace(" opencv_imgcodecs", "")
    assert blocks(language)
    for _, block in blocks(language):
        assert all(line.strip() in example for line in block.splitlines())


@pytest.mark.parametrize(("page", "block"), blocks("yaml"), ids=[p for p, _ in blocks("yaml")])
def test_files(page, block, desk):
    file = desk / "example.yaml"
    file.write_text(block if block.startswith("version") else f"version: 1\n{block}")
    if page == "calibration":
        assert stillmap_json("info", file)["kind"] == "calibration"
    elif page == "running":
        summary = stillmap_json("run", desk / "room", "-o", desk / "out", "--config", file)
        assert summary["configuration"]["motion"] == "threshold"
    elif page == "benchmarking":
        (desk / "run_other").write_text('#!/bin/sh\ncp "$1/groundtruth.txt" "$2"')
        (desk / "run_other").chmod(0o755)
        results = stillmap_json("bench", file, "-o", desk / "out", "--only", "room,clean")
        assert [run["status"] for run in results["runs"]] == ["ok"] * 7
    elif page == "objects":
        stillmap("run", desk / "room", "-o", desk, "--masks", desk / "my_masks", "--objects")
        written = yaml.safe_load((desk / "objects.yaml").read_text())
        assert written["objects"][0].keys() == yaml.safe_load(block)["objects"][0].keys()
    elif page == "simulator":
        stillmap(
            "sim", "replay", desk / "room", "-o", desk / "out", "--changes", file, "--duration", 0.1
        )
    elif "models:" in block:
        assert (
            "humans/anna.glb" in stillmap("sim", "run", file, "-o", desk / "out", status=2).stderr
        )
    else:
        stillmap("sim", "run", file, "-o", desk / "out", "--duration", 0.1)


def test_links_lead_to_pages_and_headings():
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings}

    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name}: {name}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {name}#{anchor}"
