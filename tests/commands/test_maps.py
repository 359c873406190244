"""Saving, extending and localising in map.stillmap."""

import random
import resource
import shutil
import subprocess
import time

import numpy as np
import pytest
from helpers import (
    PROGRAM,
    WALL_FRAMES,
    WALL_INTRINSICS,
    WALL_STEP_METRES,
    play_back_and_forth,
    refusal,
    stillmap,
    stillmap_json,
    write_wall_recording,
)
from stored_helpers import CAMERA_MAP, copy_elsewhere, execute


def run(recording, out, *flags):
    return stillmap_json("run", recording, "-o", out, *WALL_INTRINSICS, *flags)


@pytest.fixture
def saved(recording, tmp_path):
    run(recording, tmp_path / "first")
    return tmp_path / "first" / "map.stillmap"


def test_info_agrees_with_sqlite(saved):
    info = stillmap_json("info", saved)
    assert execute(saved, "PRAGMA integrity_check") == [("ok",)]
    assert (info["format_version"], info["maps"], info["visits"]) == (5, 1, 1)
    for table in ("keyframes", "landmarks"):
        assert [(info[table],)] == execute(saved, f"SELECT count(*) FROM {table}")
    assert f"{info['landmarks']} landmarks" in stillmap("info", saved).stdout


def test_localising_gives_the_saved_coordinates_and_changes_nothing(recording, saved, out):
    before = saved.read_bytes()
    summary = run(recording, out, "--map", saved, "--localize-only", "--frames", "7:")
    assert (summary["tracked"], summary["relocalisations"]) == (WALL_FRAMES - 7, 1)
    first = np.loadtxt(out / "trajectory_live.txt")[0, 1:4]
    assert first == pytest.approx([7 * WALL_STEP_METRES, 0, 0], abs=0.004)
    assert saved.read_bytes() == before
    assert not (out / "map.stillmap").exists()


def test_a_map_holds_a_rational_lens(recording, out):
    lens = [0.1, 0.02, 0, 0, 0.003, 0.11, 0.021, 0.004]
    (recording / "calibration.yaml").write_text(
        "version: 1\nsize: [320, 240]\nmodel: pinhole\n"
        f"intrinsics: [{WALL_INTRINSICS[1]}]\ndistortion: {lens}\ndepth_scale: 5000\n"
    )
    stillmap("run", recording, "-o", out)
    assert stillmap_json("info", out / "map.stillmap")["intrinsics"][4:] == lens


def test_a_map_of_a_format_before_the_first_release_is_refused_by_name(tmp_path):
    stored = (CAMERA_MAP / "map.stillmap").read_bytes()
    (tmp_path / "old.stillmap").write_bytes(stored[:63] + b"\4" + stored[64:])
    assert "has map format 4" in refusal("info", tmp_path / "old.stillmap")


def test_a_camera_map_of_format_5_opens_whole_and_is_extended(out, tmp_path):
    stored = shutil.copy(CAMERA_MAP / "map.stillmap", tmp_path)
    info = stillmap_json("info", stored)
    assert (info["format_version"], info["keyframes"], info["landmarks"]) == (5, 4, 140)
    objects = {entry["name"]: entry for entry in stillmap_json("objects", stored)["objects"]}
    assert len(objects) == 7
    assert objects["Ünal's"]["class"] == "counter"
    assert objects["Ünal's"]["position"] == pytest.approx([3.965, 1.144, 0.482], abs=0.001)

    stillmap("sim", "run", CAMERA_MAP / "scenario.yaml", "-o", tmp_path / "office")
    flags = ("-o", out, "--map", stored)
    stillmap("run", tmp_path / "office", *flags, "--localize-only")
    last = np.loadtxt(out / "trajectory.txt")[-1, :4]
    assert last == pytest.approx([1.9, 0.885, -0.181, 0.010], abs=0.03)
    assert stillmap_json("run", tmp_path / "office", *flags)["map_extended"]
    for table, count in (("links", 3), ("inertial_states", 4), ("inertial_spans", 3), ("imu", 1)):
        assert execute(stored, f"SELECT count(*) FROM {table}")[0][0] >= count, table
    assert ("Ünal's",) in execute(stored, "SELECT name FROM objects")


def test_localising_elsewhere_fails_and_says_so(recording, saved, out):
    flags = (*WALL_INTRINSICS, "--map", saved, "--localize-only")
    result = stillmap("run", copy_elsewhere(recording), "-o", out, *flags, status=1)
    assert "no frame was recognised" in result.stderr


@pytest.mark.parametrize("in_place", [False, True])
def test_extending_adds_to_the_file_and_keeps_what_it_had(tmp_path, out, in_place):
    recording = write_wall_recording(tmp_path / "long", 60)
    saved = tmp_path / "first/map.stillmap"
    run(recording, saved.parent, "--frames", ":1")
    out = saved.parent if in_place else out
    before = execute(saved, "SELECT grey FROM images")
    assert run(recording, out, "--map", saved, "--frames", "1:")["map_extended"]
    after = stillmap_json("info", saved)
    assert (after["maps"], after["visits"]) == (1, 2)
    assert set(execute(saved, "SELECT grey FROM images")) > set(before)
    assert saved.read_bytes() == (out / "map.stillmap").read_bytes()


def truncate(path, size):
    path.write_bytes(path.read_bytes()[:size])


def make_foreign(path):
    path.unlink()
    execute(path, "PRAGMA journal_mode = WAL")
    execute(path, "CREATE TABLE keyframes (id)")


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda path: truncate(path, 0), "is empty"),
        (lambda path: truncate(path, 40), "is truncated"),
        (lambda path: truncate(path, 8192), "is truncated"),
        (lambda path: truncate(path, -1), "is truncated"),
        (lambda path: path.write_text("ply\n" * 99), "is not a Stillmap map"),
        (make_foreign, "is a SQLite database, but not a Stillmap map"),
        (lambda path: execute(path, "PRAGMA user_version = 7"), "has map format 7, which is newer"),
        (lambda path: execute(path, "ALTER TABLE camera DROP COLUMN k6"), "is damaged"),
        (lambda path: execute(path, "UPDATE images SET grey = x'00'"), "is damaged"),
    ],
)
def test_a_bad_map_is_refused_by_name_and_left_alone(recording, saved, damage, words):
    damage(saved)
    files = {path: path.read_bytes() for path in saved.parent.iterdir()}
    assert f"{saved} {words}" in refusal("info", saved)
    flags = (*WALL_INTRINSICS, "--map", saved)
    assert f"{saved} {words}" in refusal("run", recording, "-o", saved.parent, *flags)
    assert {path: path.read_bytes() for path in saved.parent.iterdir()} == files


def test_a_map_of_another_camera_or_none_is_refused(recording, saved, out):
    command = ("run", recording, "-o", out, "--intrinsics", "300,300,159.5,119.5", "--map")
    assert "made with another camera" in refusal(*command, saved)
    assert "is not a file" in refusal(*command, saved.parent)
    assert "does not exist" in refusal(*command, out / "absent")
    assert not out.exists()


@pytest.mark.parametrize("threads", ["1", "3"])
def test_running_out_of_room_keeps_the_last_checkpoint(recording, out, threads):
    run(recording, out, "--frames", ":1")
    room = (out / "map.stillmap").stat().st_size + 20_000
    shutil.rmtree(out)
    play_back_and_forth(recording, 120)
    result = subprocess.run(
        [PROGRAM, "run", recording, "-o", out, *WALL_INTRINSICS, "--threads", threads],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert result.returncode == 1
    assert "map.stillmap cannot be written" in result.stderr
    assert "last save is kept" in result.stderr
    assert stillmap_json("info", out / "map.stillmap")["keyframes"] == 1
    assert len(np.loadtxt(out / "trajectory.txt")) >= 50
    assert not list(out.glob(".*"))


def test_killing_a_run_always_leaves_a_map_that_opens(recording, tmp_path):
    # With a second between frames, most of the run's time goes to checkpoints.
    play_back_and_forth(recording, 5000, rate=1)
    moments = random.Random(1)
    keyframes = []
    for attempt in range(20):
        out = tmp_path / f"out{attempt}"
        command = [PROGRAM, "run", recording, "-o", out, *WALL_INTRINSICS]
        with subprocess.Popen(
            [*command, "--threads", str(1 + attempt % 3)], stderr=subprocess.PIPE
        ) as process:
            process.stderr.readline()
            time.sleep(moments.uniform(0, 0.6))
            process.kill()
        keyframes.append(stillmap_json("info", out / "map.stillmap")["keyframes"])
    assert max(keyframes) > 1
