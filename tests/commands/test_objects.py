"""run --objects, and stillmap objects."""

import contextlib
import shutil
import sqlite3

import numpy as np
import pytest
import yaml
from helpers import (
    ROOT,
    WALL_INTRINSICS,
    play_back_and_forth,
    refusal,
    stillmap,
    stillmap_json,
    write_wall_masks,
)
from object_scores import TrueObject, score, tally
from sim_helpers import simulate

HALL = """
seed: 2
duration: 4 s
world: {kind: hall}
robots:
  rover:
    kind: differential
    drive: {speed: 0.4 m/s, turn_rate: 0.3 rad/s}
    sensors:
      camera: {kind: camera, rate: 15 Hz, position: [0.1 m, 0, 0.8 m], range: [0.1 m, 6 m]}
      lidar: {kind: lidar_3d, position: [0, 0, 0.95 m], rate: 10 Hz}
"""


def map_objects(recording, out, *flags):
    masks = ("--masks", recording / "masks", "--objects")
    return stillmap_json("run", recording, "-o", out, *WALL_INTRINSICS, *masks, *flags)


def names(path, *flags):
    return [entry["name"] for entry in stillmap_json("objects", path, *flags)["objects"]]


@pytest.fixture
def saved(recording, tmp_path):
    write_wall_masks(recording, labels="1 picture\n2 wall clock\n3 person\n", second=True)
    map_objects(recording, tmp_path / "first")
    return tmp_path / "first" / "map.stillmap"


def test_objects_are_where_their_masks_are_in_every_output(saved):
    exported = yaml.safe_load(saved.with_name("objects.yaml").read_text())
    assert exported == {"version": 1, **stillmap_json("objects", saved)}
    picture, clock = exported["objects"]
    assert (picture["name"], clock["name"], clock["class"]) == (
        "picture_1",
        "wall_clock_1",
        "wall clock",
    )
    assert picture["position"] == pytest.approx([-0.12, 0, 1.5], abs=0.02)
    assert picture["radius"] == pytest.approx(0.24, abs=0.04)
    assert stillmap_json("info", saved)["objects"] == 2
    assert "wall_clock_1  wall clock" in stillmap("objects", saved).stdout


def test_a_mask_for_a_whole_class_is_split_into_objects(recording, out):
    write_wall_masks(recording, labels="1 picture\n", second=True, top_value=1)
    assert map_objects(recording, out)["objects"] == 2


def test_names_are_kept_as_given_through_later_runs(recording, saved, out):
    name = 'on: "<b>Mona\'s</b>", é # [1]'
    assert names(saved, "--rename", "picture_1", name, "--delete", "wall_clock_1") == [name]
    stillmap("run", recording, "-o", out, *WALL_INTRINSICS, "--map", saved)
    assert yaml.safe_load((out / "objects.yaml").read_text())["objects"][0]["name"] == name
    play_back_and_forth(recording, 22)
    map_objects(recording, out, "--map", saved)
    assert names(saved, "-o", out / "list.yaml") == [name, "wall_clock_1"]
    assert (out / "list.yaml").read_text() == (out / "objects.yaml").read_text()


def test_a_bad_edit_changes_nothing(saved):
    before = saved.read_bytes()
    good = ("objects", saved, "--rename", "picture_1", "art")
    assert 'no object "cup_1". It has picture_1, wall_clock_1.' in refusal(
        *good, "--delete", "cup_1"
    )
    assert 'already has an object "art"' in refusal(*good, "--rename", "wall_clock_1", "art")
    for name in ("", "a\nb", "x" * 101):
        assert "1 to 100 bytes" in refusal(*good, "--rename", "wall_clock_1", name)
    assert "the map itself" in refusal(*good, "-o", saved)
    assert saved.read_bytes() == before
    assert "is not a Stillmap map" in refusal("objects", saved.with_name("objects.yaml"))


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM object_votes",
        "DELETE FROM objects",
        "UPDATE objects SET name = 'twin'",
        "UPDATE object_views SET keyframe = 999",
        "UPDATE object_views SET points = x'0000c07f0000c07f0000c07f'",
        "UPDATE object_views SET points = x'00'",
        "UPDATE object_views SET spacing = 0",
    ],
)
def test_damaged_objects_are_refused(tmp_path, sql):
    path = shutil.copy(ROOT / "tests/data/map_5_camera/map.stillmap", tmp_path)
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute(sql)
    assert "is damaged" in refusal("objects", path)


def test_the_lidar_places_what_is_beyond_the_cameras_range(tmp_path):
    hall = tmp_path / "hall"
    simulate(hall, HALL)
    flags = ("--masks", hall / "instances", "--object-ranging")
    camera, fused = (score(hall, tmp_path / name, *flags, name) for name in ("camera", "fused"))
    # Of one bench only an end shows, which is then taken for its middle.
    assert fused["correct"] >= fused["mapped"] - 1 >= 6
    assert fused["found"] == fused["in view"] > camera["found"]
    by_lidar = score(hall, tmp_path / "by_lidar", *flags, "fused", "--sensors", "lidar")
    assert by_lidar["frames"] == by_lidar["tracked"] == 40
    assert by_lidar["found"] == by_lidar["in view"]

    next((hall / "robots/rover/lidar/scans").glob("0000.1*")).write_text("damaged")
    summary = stillmap_json(
        "run", hall, "-o", tmp_path, "--objects", *flags, "lidar", "--frames", ":4"
    )
    assert (summary["skipped_scans"], summary["tracked"]) == (1, 4)


def test_the_score_tells_each_kind_of_fault():
    truth = [TrueObject("cup", np.array([x, 0, 0]), 0.1, was_in_view=x < 2) for x in range(3)]
    places = np.array([[0.05, 0, 0], [0.01, 0, 0], [1, 0, 0], [1.2, 0, 0], [2, 0, 0]])
    assert tally(truth, ["cup", "cup", "vase", "cup", "cup"], places) == {
        **{"mapped": 5, "in view": 2, "correct": 2, "found": 1, "millimetres": 10},
        **{"duplicate": 1, "wrong class": 1, "misplaced": 1},
    }
