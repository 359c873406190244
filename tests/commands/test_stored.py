"""No command destroys what it cannot make again."""

import json
import random
import signal
import time

import pytest
from helpers import ROOT, WALL_INTRINSICS, refusal, stillmap, stillmap_json, write_wall_masks
from stored_helpers import (
    copy_blank,
    copy_elsewhere,
    copy_endless,
    execute,
    files_in,
    kill_once_written,
    run_wall,
    running,
    start_run,
)

import stillmap as package

LENS = [float(value) for value in WALL_INTRINSICS[1].split(",")]


@pytest.fixture
def home(recording, tmp_path):
    """A folder with every kind of result."""
    masks = write_wall_masks(recording, "1 box\n")
    flags = ("--dense", "--mcap", "--kitti", "--masks", masks, "--objects")
    run_wall(recording, tmp_path / "home", *flags)
    return tmp_path / "home"


def object_names(path):
    return [entry["name"] for entry in stillmap_json("objects", path)["objects"]]


def test_another_run_sets_the_whole_earlier_set_aside_and_says_where(recording, home):
    (home / "notes.txt").write_text("mine")
    before = files_in(home)
    result = run_wall(copy_elsewhere(recording), home)
    assert f"kept in {home}/earlier/1" in result.stderr
    assert files_in(home / "earlier/1") | {"notes.txt": b"mine"} == before
    after = files_in(home)
    assert after["notes.txt"] == b"mine"
    assert after["map.stillmap"] != before["map.stillmap"]
    assert not after.keys() & {"map.yaml", "map.pgm", "map.bt", "objects.yaml", "run.mcap"}


def test_running_the_same_recordings_again_piles_up_nothing(recording, out):
    for _ in range(2):
        run_wall(recording, out)
    assert not (out / "earlier").exists()
    elsewhere = copy_elsewhere(recording)
    for source in [elsewhere, recording] * 3:
        run_wall(source, out)
    assert len(list((out / "earlier").iterdir())) == 2
    assert not (out / "unfinished").exists()


def test_extending_with_the_same_recording_piles_up_nothing(recording, home, out):
    for _ in range(3):
        run_wall(recording, out, "--map", home / "map.stillmap")
    assert stillmap_json("info", home / "map.stillmap")["maps"] == 1
    assert not (out / "earlier").exists()


def test_a_rename_survives_a_run_of_the_same_recording(recording, home):
    path = home / "map.stillmap"
    stillmap("objects", path, "--rename", object_names(path)[0], "mine")
    run_wall(recording, home, "--masks", recording / "masks", "--objects")
    assert object_names(home / "earlier/1/map.stillmap") == ["mine"]


def test_a_run_that_fails_leaves_the_earlier_set(recording, home):
    before = files_in(home)
    blank = copy_blank(recording)
    for _ in range(2):
        assert "keeps its earlier results" in run_wall(blank, home, status=1).stderr
    assert files_in(home) == before
    assert len(list((home / "unfinished").iterdir())) == 1


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_run_that_is_stopped_leaves_the_earlier_set_and_keeps_its_own_map(recording, home, stop):
    before = files_in(home)
    with running(copy_endless(recording), home) as process:
        process.send_signal(stop)
        process.wait()
    assert files_in(home) == before
    assert stillmap_json("info", home / "unfinished/1/map.stillmap")["keyframes"] > 0


def test_localising_into_the_maps_folder_keeps_the_map_and_its_exports(recording, home):
    before = files_in(home)
    run_wall(recording, home, "--map", home / "map.stillmap", "--localize-only", "--frames", "3:")
    after = files_in(home)
    for name in ("map.stillmap", "map.ply", "map.yaml", "map.pgm", "map.bt", "objects.yaml"):
        assert after[name] == before[name], name
    assert (home / "earlier/1/trajectory.txt").read_bytes() == before["trajectory.txt"]


@pytest.mark.parametrize("name", ["map.stillmap", "map.ply", "."])
def test_write_protection_in_the_folder_is_met_before_the_work(recording, home, name):
    before = files_in(home)
    (home / name).chmod(0o555)
    assert "is read-only" in refusal("run", recording, "-o", home, *WALL_INTRINSICS)
    assert files_in(home) == before


@pytest.mark.parametrize("name", ["map.stillmap", "."])
def test_a_protected_map_can_be_localised_in_but_not_changed(recording, home, out, name):
    path = home / "map.stillmap"
    (home / name).chmod(0o555)
    message = refusal("run", recording, "-o", out, *WALL_INTRINSICS, "--map", path)
    assert "is read-only" in message
    assert "is read-only" in refusal("objects", path, "--rename", object_names(path)[0], "mine")
    run_wall(recording, out, "--map", path, "--localize-only")


def test_writers_of_one_map_exclude_each_other(recording, home, tmp_path):
    path = home / "map.stillmap"
    name = object_names(path)[0]
    (tmp_path / "link.stillmap").symlink_to(path)
    command = ("run", recording, *WALL_INTRINSICS, "-o")
    with running(copy_endless(recording), tmp_path / "a", "--map", path):
        for other in (
            (*command, tmp_path / "b", "--map", path),
            (*command, tmp_path / "b", "--map", tmp_path / "link.stillmap"),
            (*command, home),
            (*command, tmp_path / "a"),
            ("objects", path, "--rename", name, "mine"),
        ):
            assert "another" in refusal(*other)
        with pytest.raises(ValueError, match="another"):
            package.Slam(intrinsics=LENS, autosave=path)
        run_wall(recording, tmp_path / "c", "--map", path, "--localize-only")
    stillmap("objects", path, "--rename", name, "mine")


@pytest.mark.parametrize("in_place", [False, True])
def test_a_visit_that_never_joins_leaves_the_map_and_keeps_its_work(recording, home, out, in_place):
    path = home / "map.stillmap"
    before = files_in(home)
    flags = ("--map", path, "--dense", "--json")
    result = run_wall(copy_elsewhere(recording), home if in_place else out, *flags, status=1)
    assert "has not joined the saved map" in result.stderr
    assert files_in(home) == before
    summary = json.loads(result.stdout)
    assert (summary["map_extended"], summary["stored_maps"]) == (False, 2)
    assert any("map.ply" in warning for warning in summary["warnings"])
    own = home / "unfinished/1" if in_place else out
    assert stillmap_json("info", own / "map.stillmap")["visits"] == 2


def test_an_interrupted_visit_that_has_not_joined_leaves_the_map(recording, home, out):
    before = files_in(home)
    endless = copy_endless(copy_elsewhere(recording))
    with running(endless, out, "--map", home / "map.stillmap") as process:
        process.send_signal(signal.SIGINT)
        assert b"has not joined the saved map" in process.communicate()[1]
    assert files_in(home) == before


@pytest.mark.parametrize("units", [4000, 4800, 5300])
def test_a_visit_at_another_scale_leaves_the_map(recording, home, out, units):
    before = files_in(home)
    flags = ("--map", home / "map.stillmap", "--depth-scale", units)
    assert "scale" in run_wall(recording, out, *flags, status=1).stderr
    assert files_in(home) == before


def test_localising_in_a_file_of_two_maps_keeps_to_one_and_names_it(recording, home, out, tmp_path):
    elsewhere = copy_elsewhere(recording)
    run_wall(elsewhere, tmp_path / "both", "--map", home / "map.stillmap", status=1)
    flags = ("--map", tmp_path / "both/map.stillmap", "--localize-only")
    assert "are of map 0" in run_wall(recording, out, *flags).stderr
    assert "no frame was recognised" in run_wall(elsewhere, out, *flags, status=1).stderr
    assert (
        json.loads(run_wall(elsewhere, out, *flags, "--map-id", 1, "--json").stdout)["map_id"] == 1
    )
    assert "Its maps are: 0, 1" in run_wall(elsewhere, out, *flags, "--map-id", 7, status=2).stderr


def test_other_commands_set_aside_the_file_that_they_replace(recording, home, tmp_path):
    commands = {
        "objects.yaml": ("objects", home / "map.stillmap", "-o"),
        "score.html": ("eval", recording / "groundtruth.txt", home / "trajectory.txt", "--report"),
        "home.graph": ("locate", "build", recording, *WALL_INTRINSICS, "-o"),
    }
    mine = next((ROOT / "tests/data/graph_1").glob("*.graph")).read_bytes()
    for name, command in commands.items():
        path = tmp_path / f"for_{name}" / name
        path.parent.mkdir()
        path.write_bytes(mine)
        assert "earlier/1" in stillmap(*command, path).stderr
        stillmap(*command, path)
        assert [one.read_bytes() for one in path.parent.glob("earlier/*/*")] == [mine]
        path.chmod(0o444)
        assert "is read-only" in stillmap(*command, path, status=2).stderr


def track(recording, **options):
    slam = package.Slam(intrinsics=LENS, depth_scale=5000, **options)
    for message in package.Recording(recording, intrinsics=LENS):
        slam.add(message)
    slam.finish()
    return slam


def test_the_api_sets_aside_a_map_that_it_did_not_start_from(recording, home, caplog):
    before = (home / "map.stillmap").read_bytes()
    track(copy_elsewhere(recording), autosave=home / "map.stillmap")
    assert [path.read_bytes() for path in home.glob("earlier/*/map.stillmap")] == [before]
    assert "earlier/1" in caplog.text


def test_the_api_replaces_its_source_only_once_the_visit_has_joined(recording, home):
    path = home / "map.stillmap"
    before = path.read_bytes()
    written = track(copy_elsewhere(recording), map=path, autosave=path).save_map(path)
    assert written == home / "map.unjoined.stillmap"
    assert path.read_bytes() == before
    assert track(recording, map=path).save_map(path) == path
    assert stillmap_json("info", path)["maps"] == 1


def test_the_api_keeps_a_rename_that_was_made_while_it_ran(recording, home):
    path = home / "map.stillmap"
    slam = track(recording, map=path)
    stillmap("objects", path, "--rename", object_names(path)[0], "mine")
    slam.save_map(path)
    assert object_names(home / "earlier/1/map.stillmap") == ["mine"]


def contents_of(path):
    """What must never be lost: each keyframe, by its image, and each object's name."""
    return {*execute(path, "SELECT grey FROM images"), *execute(path, "SELECT name FROM objects")}


@pytest.mark.parametrize("seed", range(4))
def test_no_sequence_of_commands_failures_and_kills_loses_a_map_or_a_name(recording, home, seed):
    chance = random.Random(seed)
    path = home / "map.stillmap"
    sources = [recording, copy_elsewhere(recording), copy_blank(recording)]
    endless = [copy_endless(source) for source in sources[:2]]
    objects = ("--masks", recording / "masks", "--objects")
    modes = [(), objects, ("--map", path), ("--map", path, "--localize-only")]
    promised = [contents_of(path)]

    def run_to_the_end():
        flags = ("--frames", f"{chance.randrange(4)}:", *chance.choice(modes))
        start_run(chance.choice(sources), home, *flags).communicate()

    def stop_a_run():
        process = start_run(chance.choice(endless), home, *chance.choice(modes))
        time.sleep(chance.uniform(0, 0.3))
        process.send_signal(chance.choice([signal.SIGTERM, signal.SIGKILL]))
        process.communicate()

    def kill_a_run_as_it_ends():
        flags = ("--frames", f"{chance.randrange(4)}:", *chance.choice(modes))
        process = start_run(chance.choice(sources[:2]), home, *flags)
        kill_once_written(
            process,
            home,
            chance.choice(["trajectory.txt", "summary.json"]),
            chance.uniform(0, 0.003),
        )

    def race_two_runs():
        processes = [start_run(source, home, *chance.choice(modes)) for source in sources[:2]]
        for process in processes:
            process.communicate()

    def rename():
        for old in object_names(path)[:1]:
            before = contents_of(path)
            stillmap("objects", path, "--rename", old, f"mine_{chance.randrange(10**6)}")
            promised[:] = [one - {(old,)} if one <= before else one for one in promised]

    def save_by_the_api():
        options = chance.choice([{}, {"map": path}])
        track(chance.choice(sources[:2]), autosave=path, **options)

    steps = [run_to_the_end, stop_a_run, kill_a_run_as_it_ends, race_two_runs, save_by_the_api]
    for step in chance.choices([*steps, rename], k=25):
        step()
        promised.append(contents_of(path))
        stored = [contents_of(one) for one in home.rglob("[!.]*.stillmap")]
        assert all(any(one <= whole for whole in stored) for one in promised), step.__name__
    for one in home.rglob("[!.]*.stillmap"):
        stillmap("info", one)
