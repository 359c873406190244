"""sim run, replay and degrade: repeatability, changes, resuming, imports and bad input."""

import shutil
import signal
import subprocess
import time

import numpy as np
import pytest
from helpers import PROGRAM, ROOT, WALL_INTRINSICS, refusal, stillmap, stillmap_json
from PIL import Image
from sim_helpers import (
    FIGURE_IN_ROOM,
    SMALL_CROWD,
    digests,
    files_of,
    image,
    labels,
    simulate,
    world_of,
    write_assets,
    write_scenario,
)


def replay(source, target, changes=None, *flags):
    if changes:
        flags = ("--changes", write_scenario(target.with_suffix(".yaml"), changes), *flags)
    return stillmap_json("sim", "replay", source, "-o", target, *flags)


def joints_of(folder, robot="drone"):
    return np.loadtxt(folder / f"robots/{robot}/joints.csv", delimiter=",", skiprows=1)[:, 1:7]


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_an_unchanged_replay_has_the_same_bytes(crowd, tmp_path, threads):
    replay(crowd, tmp_path / "again", None, "--threads", threads)
    assert digests(tmp_path / "again") == digests(crowd)


def test_path_traced_blur_has_the_same_bytes_on_any_threads(crowd, tmp_path):
    changes = """
render: {mode: path, samples: 2}
look: {materials: random, change_every: 0.2}
robots: {drone: {sensors: {camera: {size: [64, 48], exposure: 20 ms, readout: 10 ms}}}}"""
    for threads in (1, 3):
        replay(crowd, tmp_path / f"on{threads}", changes, "--threads", threads)
    assert digests(tmp_path / "on1") == digests(tmp_path / "on3")


@pytest.mark.long
def test_replay_through_the_controller_meets_the_repetition_table(tmp_path):
    first = tmp_path / "first"
    simulate(first, "base: f\nrobots: {drone: {sensors: {camera: {rate: 1, size: [96, 72]}}}}")
    for control in ("controller", "both"):
        again = tmp_path / control
        replay(first, again, None, "--control", control)
        # GRADE's deviations are 2.7e-5 m and rad or more, with an SSIM of 99.6%. Ours are nil.
        assert np.abs(joints_of(again) - joints_of(first)).max() < 1e-9
        for stream in ("rgb", "depth"):
            assert digests(again / stream) == digests(first / stream)


def test_only_a_replay_with_physics_feels_an_added_obstacle(crowd, tmp_path):
    x, y = joints_of(crowd)[-1, :2]
    changes = f"""
groups: {{in_the_way: {{kind: posed, position: [{x}, {y}, 0]}}}}
robots: {{drone: {{sensors: {{camera: off, lidar: off}}}}}}"""
    replay(crowd, tmp_path / "through", changes)
    summary = replay(crowd, tmp_path / "against", changes, "--control", "controller")
    assert (joints_of(tmp_path / "through") == joints_of(crowd)).all()
    assert summary["robots"][0]["collisions"] > 0
    assert np.linalg.norm(joints_of(tmp_path / "against")[-1, :2] - [x, y]) > 0.3


def test_hiding_the_movers_leaves_the_rest(crowd, tmp_path):
    empty = tmp_path / "empty"
    summary = replay(crowd, empty, None, "--hide", "movers")
    assert summary["robots"][0]["sensors"][0]["dynamic_frames"] == 0
    assert (empty / "groundtruth.txt").read_text() == (crowd / "groundtruth.txt").read_text()
    still = image(crowd, "moving", 5) == 0
    for stream in ("depth", "instances"):
        assert (image(empty, stream, 5) == image(crowd, stream, 5))[still].all()
        assert (image(empty, stream, 5) != image(crowd, stream, 5))[~still].mean() > 0.9


def test_a_replay_adds_movers_robots_sensors_and_other_light(crowd, tmp_path):
    out = tmp_path / "changed"
    changes = """
look: {power: 30%}
groups: {flying: off, more: {count: 2, carrying: 0}, crates: {kind: objects, count: 2}}
robots:
  drone: {sensors: {rear: {kind: camera, size: [64, 48], rate: 7, angles: [0, 0, 180 deg]}}}
  base: {kind: omni, sensors: {wheels: {kind: odometry}}}"""
    summary = replay(crowd, out, changes)
    placed = {group["name"]: group["placed"] for group in summary["groups"]}
    assert placed == {"people": 4, "standing": 1, "more": 2, "crates": 2}
    assert (joints_of(out) == joints_of(crowd)).all()
    assert np.ptp(joints_of(out, "base")[:, :2], axis=0).max() > 0.1
    assert len(files_of(out, "robots/drone/rear/rgb")) == 7
    assert image(out, "rgb", 0).mean() < 0.7 * image(crowd, "rgb", 0).mean()
    kept = [
        f"{mover['id']}.csv" for mover in world_of(crowd)["movers"] if mover["group"] == "people"
    ]
    assert kept
    assert all(digests(out / "movers")[name] == digests(crowd / "movers")[name] for name in kept)


@pytest.mark.parametrize(
    ("changes", "flags", "words"),
    [
        ("world: {kind: home}", (), "cannot change the world"),
        ("robots: {drone: {max_speed: 1}}", (), "cannot change how drone moves"),
        ("duration: 2", (), "cannot last longer than the 1 s"),
        ("seed: 5", ("--hide", "cats"), "There are: movers, people, flying, standing, drone"),
    ],
)
def test_a_replay_refuses_what_it_cannot_repeat(crowd, tmp_path, changes, flags, words):
    path = write_scenario(tmp_path / "changes.yaml", changes)
    assert words in refusal(
        "sim", "replay", crowd, "-o", tmp_path / "out", "--changes", path, *flags
    )
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "how", [pytest.param(signal.SIGINT, marks=pytest.mark.long), signal.SIGKILL]
)
def test_an_interrupted_run_resumes(crowd, tmp_path, how):
    out = tmp_path / "out"
    command = ["sim", "run", write_scenario(tmp_path / "s.yaml", SMALL_CROWD), "-o", out]
    with subprocess.Popen([PROGRAM, *command, "--threads", "1"], stderr=subprocess.PIPE) as process:
        while process.poll() is None and len(list(out.glob("rgb/[0-9]*"))) < 2:
            time.sleep(0.005)
        process.send_signal(how)
        assert process.wait() in (1, -signal.SIGKILL)
    assert not (out / "recording.json").exists()
    assert "is unfinished" in refusal("sim", "degrade", out, "-o", tmp_path / "noisy")
    (out / "depth/.half.1.partial").write_text("")
    first = out / "rgb/0000.000000.png"
    written = first.stat().st_mtime_ns
    stillmap(*command)
    assert first.stat().st_mtime_ns == written
    assert digests(out) == digests(crowd)


def test_a_folder_with_other_content_is_left_alone(crowd, tmp_path):
    before = digests(crowd)
    assert "already holds" in refusal("sim", "run", "s", "--duration", 0.1, "-o", crowd)
    assert "already holds" in refusal("sim", "degrade", crowd, "-o", crowd)
    assert "already holds" in refusal("sim", "replay", crowd, "-o", crowd, "--hide", "movers")
    assert digests(crowd) == before


def test_a_damaged_foreign_or_newer_experiment_is_refused(crowd, tmp_path):
    whole = (crowd / "experiment.stillsim").read_bytes()
    middle = len(whole) // 2
    for content, words in [
        (whole[:middle], "damaged"),
        (whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :], "damaged"),
        (whole[:21], "damaged"),
        (b"PK", "not a Stillmap experiment"),
        (whole.replace(b"experiment 2", b"experiment 3", 1), "newer release"),
        (whole.replace(b"experiment 2", b"experiment 1", 1), "no release has written"),
    ]:
        (tmp_path / "experiment.stillsim").write_bytes(content)
        assert words in refusal("sim", "replay", tmp_path, "-o", tmp_path / "out")


def test_degrading_changes_the_sensors_and_not_the_truth(crowd, tmp_path):
    for name, flags in {"a": ("--threads", 1), "b": ("--threads", 3), "c": ("--seed", 2)}.items():
        stillmap("sim", "degrade", crowd, "-o", tmp_path / name, *flags)
    clean, a, b, c = map(digests, (crowd, *(tmp_path / name for name in "abc")))
    assert a == b
    for name in set(clean) - {"experiment.stillsim"}:
        is_measured = name.startswith(("rgb/", "right/", "depth/")) or name.endswith("imu.csv")
        assert (a[name] != clean[name]) == is_measured
        assert (a[name] != c[name]) == is_measured
    assert 0 < image(tmp_path / "a", "depth", 0).max() <= 3.5 * 5000

    imu, noisy = (
        np.loadtxt(f / "robots/drone/imu.csv", delimiter=",") for f in (crowd, tmp_path / "a")
    )
    assert (noisy - imu)[:, 1:].std(0) == pytest.approx([5.26e-3] * 3 + [6.2e-2] * 3, rel=0.2)
    assert stillmap_json("run", tmp_path / "a", "-o", tmp_path / "slam")["frames"] == 15


def test_degrading_can_be_only_a_range_limit_and_lost_messages(crowd, tmp_path):
    flags = ("--depth-noise", "none", "--exposure", 0, "--readout", 0, "--max-depth", "250 cm")
    stillmap("sim", "degrade", crowd, "-o", tmp_path / "cut", *flags, "--drop", "40%")
    kept = digests(tmp_path / "cut/rgb")
    assert 4 <= len(kept) <= 13
    assert kept.items() <= digests(crowd / "rgb").items()
    assert len(np.loadtxt(tmp_path / "cut/rgb.txt", usecols=0)) == len(kept)
    clean = image(crowd, "depth", sorted(digests(crowd / "rgb")).index(min(kept)))
    assert (image(tmp_path / "cut", "depth", 0) == np.where(clean > 12500, 0, clean)).all()


@pytest.mark.long
def test_the_warp_agrees_with_tracing_where_nothing_moves(crowd, tmp_path):
    flags = ("--exposure", 0.05, "--readout", 0.03, "--readout-spread", 0)
    stillmap("sim", "degrade", crowd, "-o", tmp_path / "warped", *flags)
    stillmap("sim", "degrade", crowd, "-o", tmp_path / "traced", *flags, "--retrace")
    sharp, warped, traced = (
        image(f, "rgb", 7) for f in (crowd, tmp_path / "warped", tmp_path / "traced")
    )
    still = image(crowd, "moving", 7) == 0
    assert np.abs(warped - traced)[still].mean() < 0.4 * np.abs(sharp - traced)[still].mean()


def check_figure(folder, clip):
    world = world_of(folder)
    assert world["shift"] == pytest.approx([-14, -3, -2], abs=1e-5)
    assert world["limits"]["max"] == pytest.approx([4, 3, 3], abs=1e-5)
    assert [thing["class"] for thing in world["objects"]] == ["floor", "wall", "crate"]
    sizes = [
        [t["box"]["size"] for t in labels(folder, f)["things"] if t["class"] == "sign"]
        for f in range(3)
    ]
    steps = np.abs(np.diff(np.array(sizes)[:, 0], axis=0))
    # A step in which the clip starts again is larger.
    assert steps.min(0) == pytest.approx([0.1, 0, 0] if clip == "Lean" else [0, 0, 0.2], abs=1e-4)

    rgb, depth = image(folder, "rgb", 0), image(folder, "depth", 0) / 5000
    top = int(next(t for t in labels(folder, 0)["things"] if t["class"] == "sign")["tight"][1]) + 5
    assert depth[61, 50] == pytest.approx(2, abs=0.1)
    assert rgb[61, 50].argmax() == 2
    assert rgb[top, 58].argmax() == 0
    assert depth[top, 42] == pytest.approx(6, abs=0.001)


@pytest.mark.parametrize("clip", ["Lean", "Grow"])
def test_an_obj_world_and_an_animated_gltf_model_are_imported(tmp_path, clip):
    assets = tmp_path / "my assets"
    assets.mkdir()
    write_assets(assets)
    simulate(tmp_path / "out", FIGURE_IN_ROOM.replace("CLIP", clip), "--assets", assets)
    check_figure(tmp_path / "out", clip)
    shutil.rmtree(assets)
    replay(tmp_path / "out", tmp_path / "again")
    assert digests(tmp_path / "again") == digests(tmp_path / "out")


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_text_files_may_come_in_other_encodings(tmp_path, encoding, line_end):
    write_assets(tmp_path)
    scenario = write_scenario(tmp_path / "s.yaml", FIGURE_IN_ROOM.replace("CLIP", "Lean"))
    for path in list(tmp_path.iterdir()):
        path.write_text(path.read_text(), encoding, newline=line_end)
    stillmap("sim", "run", scenario, "-o", tmp_path / "out")
    check_figure(tmp_path / "out", "Lean")


def test_an_obj_file_needs_its_materials_and_their_maps(tmp_path):
    write_assets(tmp_path)
    room = tmp_path / "room.obj"
    room.write_text("mtllib paint.mtl\n" + room.read_text().replace("o shell", "o shell\nusemtl p"))
    scenario = write_scenario(tmp_path / "s.yaml", FIGURE_IN_ROOM.replace("CLIP", "Lean"))
    command = ("sim", "run", scenario, "-o", tmp_path / "out")
    assert "paint.mtl, which does not exist" in refusal(*command)
    (tmp_path / "paint.mtl").write_text("newmtl p\nKd 1 1 1\nmap_Kd green.png\n")
    assert "green.png does not exist" in refusal(*command)
    Image.new("RGB", (3, 5), (0, 200, 0)).save(tmp_path / "green.png")
    stillmap(*command)
    assert image(tmp_path / "out", "rgb", 0)[45, 30].argmax() == 1


def test_run_can_do_without_a_foreign_calibration_file(recording, tmp_path):
    (recording / "calibration.yaml").write_text("camera_matrix: {rows: 3}\n")
    command = ("run", recording, "-o", tmp_path / "out", *WALL_INTRINSICS)
    assert "pass --intrinsics and --depth-scale" in refusal(*command)
    assert stillmap_json(*command, "--depth-scale", 5000)["tracked"] > 0


def test_a_released_experiment_opens(tmp_path):
    replay(ROOT / "tests/data/experiment_2", tmp_path / "out")
    check_figure(tmp_path / "out", "Lean")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("figure.gltf", "other.gltf", "line 11: models: there is no file"),
        ("CLIP", "Dance", 'line 11: figure.gltf has no clip "Dance". It has: Lean, Grow.'),
        ("figure.gltf", "broken.glb", "line 11: FOLDER/broken.glb cannot be imported"),
        ("0.01", "10", "line 6: room.obj measures 8e+03 x"),
        ("start: [2, 0, 0.5]", "start: [3.9, 0, 0.5]", "line 13: the robot's start"),
        ("180 deg", "180", "line 15: start_yaw: expected an angle in rad or deg"),
        ("mode: hold", "mode: loop", "line 13: the modes loop and lead need"),
        ("rate:", "fps:", 'line 17: unknown key "fps"'),
    ],
)
def test_a_fault_is_named_by_its_line_before_anything_is_written(tmp_path, old, new, words):
    write_assets(tmp_path)
    (tmp_path / "broken.glb").write_bytes(b"glTF" + bytes(40))
    text = FIGURE_IN_ROOM.replace(old, new).replace("CLIP", "Lean")
    scenario = write_scenario(tmp_path / "s.yaml", text)
    message = refusal("sim", "run", scenario, "-o", tmp_path / "out")
    assert f"{scenario}, {words.replace('FOLDER', str(tmp_path))}" in message
    assert not (tmp_path / "out").exists()


@pytest.mark.long
@pytest.mark.parametrize("example", sorted(path.name for path in ROOT.glob("examples/*.yaml")))
def test_the_examples_run(example, tmp_path):
    summary = stillmap_json(
        "sim", "run", ROOT / "examples" / example, "-o", tmp_path, "--duration", 0.05
    )
    assert all(sensor["samples"] > 0 for robot in summary["robots"] for sensor in robot["sensors"])
    assert image(tmp_path, "rgb", 0).std() > 10


def test_published_assets_are_imported(shared_data, tmp_path):
    text = """
duration: 2
world:
  kind: savanna
  sky: hdri/noon_grass_1k.hdr
  surfaces: {ground: {colour: textures/leaves_forest_ground_diff_1k.webp}}
groups:
  people: {models: [humans/person_1.glb], carrying: 1}
  zebras: {models: [animals/Zebra.gltf], scale: 0.22, class: zebra}
  couches: {kind: objects, models: [furniture/couch.glb], class: couch}
coverage: {frames: 1, cover: 0.1}
robots: {r: {sensors: {c: {kind: camera, rate: 1, size: [160, 120]}}}}"""
    simulate(tmp_path / "out", text, "--assets", shared_data.parent / "assets")
    world = world_of(tmp_path / "out")
    heights = {t["class"]: t["box"]["size"][2] for t in world["objects"] + world["movers"]}
    assert 1.5 < heights["person"] < 2
    assert 1.3 < heights["zebra"] < 1.7
    assert 0.6 < heights["couch"] < 1.2
    assert "suitcase" in heights
    assert labels(tmp_path / "out", 1)["cover"] > 0.01
