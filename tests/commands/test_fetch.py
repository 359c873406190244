"""`stillmap fetch`, in one room with one table, and the scenario's keys for behaviours."""

import json

import numpy as np
import pytest
import yaml
from helpers import refusal, stillmap, stillmap_json
from PIL import Image
from sim_helpers import image, labels, simulate, world_of

ROOM = """
version: 1
base: errand
world:
  kind: file
  file: room.obj
  up: z
  surfaces: {wall: {colour: blobs.png, size: 3 m}, floor: {colour: blobs.png}}
groups: {cups: off}
robots:
  robot:
    start: [-1, 0, 0]
    max_turn_rate: 1.5 rad/s
    sensors: {camera: {size: [240, 180]}}
"""
ACTORS = """
base: guide
duration: 3.1 s
world: {clutter: off}
groups:
  guide: {changes: [{time: 1 s, top: 1}, {time: 2 s, top: 0}], signals: [{time: 2.2 s}]}
  others: off
robots: {robot: {sensors: {camera: {size: [160, 120], rate: 1}, scanner: off}}}
"""


def obj_box(name, low, high):
    corners = [
        f"v {x} {y} {z}"
        for x in (low[0], high[0])
        for y in (low[1], high[1])
        for z in (low[2], high[2])
    ]
    faces = ["0132", "4675", "0451", "2376", "0264", "1573"]
    return [
        f"o {name}",
        *corners,
        *("f " + " ".join(str(int(i) - 8) for i in face) for face in faces),
    ]


def write_room(tmp_path, scenario, table):
    boxes = [
        ("floor", (-2, -1.5, -0.1), (2, 1.5, 0)),
        ("ceiling", (-2, -1.5, 2.5), (2, 1.5, 2.6)),
        ("table", *table),
        *((f"wall_x{x}", (x - 0.05, -1.5, 0), (x + 0.05, 1.5, 2.5)) for x in (-2, 2)),
        *((f"wall_y{y}", (-2, y - 0.05, 0), (2, y + 0.05, 2.5)) for y in (-1.5, 1.5)),
    ]
    (tmp_path / "room.obj").write_text(
        "\n".join(line for box in boxes for line in obj_box(*box)) + "\n"
    )
    blobs = np.random.default_rng(1).integers(40, 256, (32, 32, 3), np.uint8)
    Image.fromarray(blobs).resize((256, 256), Image.Resampling.NEAREST).save(tmp_path / "blobs.png")
    (tmp_path / "room.yaml").write_text(scenario)
    return "--scenario", tmp_path / "room.yaml"


@pytest.fixture
def room(tmp_path):
    return write_room(tmp_path, ROOM, ((1.2, -0.6, 0), (1.8, 0.6, 0.7)))


def test_it_brings_a_bottle_and_a_replay_shows_it_go(room, out, tmp_path):
    summary = stillmap_json("fetch", "Bottle", "-o", out, *room)
    assert (summary["outcome"], summary["object"], summary["delivered"]) == (
        "delivered",
        "bottle_1",
        "bottle",
    )
    assert (summary["collisions"], summary["knocked_over"], summary["true_masks"]) == (0, 0, True)
    assert [one["action"] for one in summary["actions"]] == [
        "explore",
        "navigate_to_object",
        "approach_object",
        "pose_estimation",
        "pick_object",
        "bring_to_user",
        "release_object",
    ]
    assert "bottle_1" in [
        one["name"] for one in yaml.safe_load((out / "objects.yaml").read_text())["objects"]
    ]

    (tmp_path / "blind.yaml").write_text(
        "version: 1\nrobots: {robot: {sensors: {camera: off, scanner: off}}}"
    )
    stillmap("sim", "replay", out, "-o", tmp_path / "again", "--changes", tmp_path / "blind.yaml")
    (bottle,) = (one for one in world_of(tmp_path / "again")["movers"] if one["class"] == "bottle")
    table = tmp_path / f"again/movers/{bottle['id']}.csv"
    first, last = np.genfromtxt(table, delimiter=",", skip_header=1)[[0, -1], 1:4]
    assert first[2] == pytest.approx(0.7, abs=0.01)
    np.testing.assert_allclose(last, [-1, 0, 0], atol=0.3)


@pytest.mark.long
def test_it_searches_for_a_cup_that_was_too_far_to_make_out(out, tmp_path):
    # From wall to wall, so that no hidden floor draws the robot near.
    table = (1.4, -1.5, 0), (2, 1.5, 0.7)
    scenario = ROOM.replace("cups: off", "bottles: off").replace("[-1, 0, 0]", "[-1.5, 0.8, 0]")
    room = write_room(tmp_path, scenario, table)
    summary = stillmap_json("fetch", "cup", "-o", out, *room)
    assert [one["action"] for one in summary["actions"][:3]] == [
        "explore",
        "search_for_object",
        "navigate_to_object",
    ]
    assert (summary["outcome"], summary["delivered"], summary["collisions"]) == (
        "delivered",
        "cup",
        0,
    )


@pytest.mark.long
def test_it_aborts_when_the_object_has_gone(room, out):
    result = stillmap("fetch", "bottle_1", "-o", out, *room, "--take-away", "--json", status=1)
    assert "error: aborted: bottle_1 is not where it was mapped." in result.stderr
    summary = json.loads(result.stdout)
    assert (summary["outcome"], summary["attempts"], summary["delivered"]) == ("aborted", 3, None)
    assert (summary["collisions"], summary["actions"][-1]["action"]) == (0, "abort")


def test_an_unknown_name_lists_what_is_there(room, out):
    error = stillmap("fetch", "piano", "-o", out, *room, status=2).stderr.splitlines()[-1]
    assert 'no object is named "piano"' in error
    assert "bottle_1" in error
    actions = json.loads((out / "summary.json").read_text())["actions"]
    assert [one["action"] for one in actions] == ["explore"]


def test_the_robot_needs_an_arm(out):
    assert "robot has no arm" in refusal("fetch", "cup", "-o", out, "--scenario", "house")
    assert not out.exists()


def test_a_walker_changes_its_top_and_back_raises_its_hand_and_does_so_in_a_replay(tmp_path):
    play = tmp_path / "play"
    simulate(play, ACTORS)
    boxes = [
        next(one["tight"] for one in labels(play, i)["things"] if one["class"] == "person")
        for i in range(4)
    ]
    left, top, right, bottom = boxes[0]
    x, y = int((left + right) / 2), int(0.65 * top + 0.35 * bottom)
    tops = [image(play, "rgb", i)[y - 6 : y + 6, x - 3 : x + 3].mean((0, 1)) for i in range(3)]
    assert np.linalg.norm(tops[1] - tops[0]) > 3 * np.linalg.norm(tops[2] - tops[0])
    assert boxes[3][0] < boxes[2][0] - 4
    stillmap("sim", "replay", play, "-o", tmp_path / "again")
    for i in (1, 3):
        assert np.array_equal(image(play, "rgb", i), image(tmp_path / "again", "rgb", i))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("groups: {others: {like: nobody}}", 'no group of walkers named "nobody"'),
        ("groups: {others: {meets_robot: on}}", "only one walker"),
        ("groups: {guide: {signals: [{time: 1 s}, {time: 2 s}]}}", "after the last has ended"),
        ("groups: {guide: {changes: [{time: 2 s}, {time: 1 s}]}}", "later than the last"),
        ("robots: {robot: {kind: drone, arm: on}}", "a drone cannot have one"),
    ],
)
def test_faults_in_those_keys_are_named_by_their_line(keys, cause, tmp_path, out):
    (tmp_path / "bad.yaml").write_text(f"version: 1\nbase: guide\nduration: 1 s\n{keys}")
    message = refusal("sim", "run", tmp_path / "bad.yaml", "-o", out)
    assert cause in message
    assert "line 4" in message
