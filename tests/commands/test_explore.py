"""`stillmap explore`, in a small world of the test's own and briefly in the presets."""

import csv
import json
import signal
import subprocess

import numpy as np
import pytest
import yaml
from helpers import PROGRAM, refusal, stillmap, stillmap_json
from PIL import Image

SMALL_CAMERA = "{size: [192, 108]}"
HOME = f"""
version: 1
base: house
seed: 4
world: {{kind: home}}
robots: {{robot: {{sensors: {{camera: {SMALL_CAMERA}}}}}}}
"""
DRONE = """
  NAME:
    kind: level_drone
    max_turn_rate: 1.5 rad/s
    sensors:
      camera: {kind: camera, size: [160, 120], rate: 10 Hz}
      odometry: {kind: odometry}
"""


def scenario_file(folder, text):
    path = folder / "scenario.yaml"
    path.write_text(text)
    return path


def progress_of(out):
    with (out / "progress.csv").open() as file:
        return list(csv.DictReader(file))


def grid_of(out):
    """Its cells, those that the robot drove through, and their side."""
    grid = yaml.safe_load((out / "map.yaml").read_text())
    cells = np.array(Image.open(out / grid["image"]))[::-1]
    places = np.array([[row["x"], row["y"]] for row in progress_of(out)], float)
    columns, lines = ((places - grid["origin"][:2]) // grid["resolution"]).astype(int).T
    return cells, cells[lines, columns], grid["resolution"]


@pytest.fixture(scope="module")
def explored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explore")
    flags = "--people", 2, "--platform", "hh"
    summary = stillmap_json("explore", scenario_file(folder, HOME), "-o", folder / "out", *flags)
    return folder / "out", summary


@pytest.mark.long
def test_it_maps_a_home_among_people_and_stops_by_itself(explored):
    out, summary = explored
    assert summary == json.loads((out / "summary.json").read_text())
    assert summary["outcome"] == "complete"
    assert summary["coverage"] > 0.95
    assert summary["balanced_accuracy"] > 0.8
    assert (summary["collisions"], summary["movers_left"]) == (0, 0)
    assert summary["ate_rmse"] < 0.05
    assert summary["tracking_rate"] > 0.9
    assert summary["configuration"]["levels"] == [1, 2, 3]
    assert stillmap_json("info", out / "map.stillmap")["kind"] == "map"


@pytest.mark.long
def test_the_summary_agrees_with_the_files(explored):
    out, summary = explored
    score = stillmap_json("eval", out / "groundtruth.txt", out / "trajectory.txt")
    assert score["ate_rmse"] == pytest.approx(summary["ate_rmse"], abs=1e-5)
    unaligned = stillmap_json(
        "eval", out / "groundtruth.txt", out / "trajectory.txt", "--align", "none"
    )
    assert unaligned["ate_rmse"] < 0.1

    rows = progress_of(out)
    first = next(row for row in rows if float(row["coverage"]) >= 0.9)
    assert float(first["true_distance"]) == pytest.approx(
        summary["distance_to_90_percent"], abs=0.3
    )
    assert float(rows[-1]["distance"]) == pytest.approx(summary["distance"], rel=0.05)
    assert {row["phase"] for row in rows} >= {"looking_round", "touring", "complete"}

    cells, on_the_way, side = grid_of(out)
    assert np.sum(cells != 205) * side**2 == pytest.approx(summary["area"])
    assert np.all(on_the_way == 254)


@pytest.mark.long
def test_a_replay_records_the_way_that_it_drove(explored, tmp_path):
    out, _ = explored
    changes = scenario_file(
        tmp_path, "version: 1\nrobots: {robot: {sensors: {camera: {size: [32, 18], rate: 1}}}}"
    )
    recorded = stillmap_json("sim", "replay", out, "-o", tmp_path / "again", "--changes", changes)
    assert recorded["robots"][0]["distance"] == pytest.approx(explored[1]["distance"], abs=0.01)
    score = stillmap_json("eval", tmp_path / "again/groundtruth.txt", out / "groundtruth.txt")
    assert score["ate_rmse"] < 1e-4
    assert "holds a recording" in refusal("explore", "house", "-o", tmp_path / "again")


@pytest.mark.long
def test_the_report_shows_the_map_the_headings_and_both_curves(explored, visit):
    out, summary = explored
    page = visit(out / "report.html")
    assert f"{summary['distance_to_90_percent']:.1f} m" in page.inner_text("#figures")
    assert page.locator("#map image").count() == 1
    assert page.get_attribute("#headings", "d").count("M") == pytest.approx(
        summary["seconds"], abs=2
    )
    for name in ("coverage", "entropy"):
        assert page.get_attribute(f"#{name} path", "d").count("L") > 100


def test_it_repeats_at_any_number_of_threads_and_says_when_time_is_up(tmp_path):
    for threads in (1, 2):
        flags = "--duration", 9, "--threads", threads, "--method", "ol_0", "--levels", "2"
        summary = stillmap_json("explore", "cafe", "-o", tmp_path / str(threads), *flags)
    assert (summary["outcome"], summary["distance_to_90_percent"]) == ("time_limit", None)
    assert summary["distance"] > 0.3
    assert summary["configuration"]["levels"] == [2]
    for name in ("trajectory.txt", "map.pgm", "progress.csv", "experiment.stillsim"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()


def test_a_covered_lens_stops_the_robot_until_it_sees_again(tmp_path, out):
    blackout = "groups: {sheet: {kind: blackout, start: 9 s, length: 7 s}}\n"
    scenario = scenario_file(tmp_path, HOME + blackout)
    summary = stillmap_json("explore", scenario, "-o", out, "--duration", 25, "--method", "inter_0")
    rows = {float(row["time"]): row for row in progress_of(out)}
    driven = {time: float(rows[time]["true_distance"]) for time in (9.1, 12.1, 15.6, 24.6)}
    assert rows[12.1]["phase"] == rows[15.6]["phase"] == "recovering"
    assert driven[12.1] > driven[9.1] + 0.3
    assert driven[15.6] - driven[12.1] < 0.1
    assert driven[24.6] > driven[15.6] + 1
    assert (summary["recoveries"], summary["collisions"], summary["movers_left"]) == (1, 0, 0)
    assert summary["ate_rmse"] < 0.05
    # The sheet would lie along the way.
    assert not np.any(grid_of(out)[1] == 0)


@pytest.mark.long
def test_two_drones_explore_one_world_beside_a_robot_that_does_not(tmp_path, out):
    robots = (
        DRONE.replace("NAME", "first") + DRONE.replace("NAME", "second") + "  rover: {kind: omni}"
    )
    scenario = scenario_file(tmp_path, f"version: 1\nduration: 20 s\nrobots:{robots}")
    summary = stillmap_json("explore", scenario, "-o", out)
    assert list(summary["other_robots"]) == ["second"]
    for own, folder in ((summary, out), (summary["other_robots"]["second"], out / "robots/second")):
        assert own["distance"] > 1.5
        assert own["volume_coverage"] > 0.15
        assert own["collisions"] == 0
        assert np.ptp([float(row["z"]) for row in progress_of(folder)]) > 0.05
        assert (folder / "map.bt").read_bytes().startswith(b"# Octomap OcTree")


@pytest.mark.long
def test_an_interruption_leaves_the_results_so_far(out):
    with subprocess.Popen(
        [PROGRAM, "explore", "house", "-o", out], stderr=subprocess.PIPE, text=True
    ) as process:
        assert "m driven" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait() == 1
    assert json.loads((out / "summary.json").read_text())["outcome"] == "interrupted"
    assert (out / "map.pgm").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("house --method best", "expected one of full, inter_0, ol_0"),
        ("house --levels 4", "some of 1, 2 and 3"),
        ("house --platform tank", "expected one of omni, hh"),
        ("house --platform drone", "joints of the platform omni"),
        ("house --unmerged", "--platform hh"),
        ("ideal --platform oc", "joints of the platform differential"),
        ("lidar-hall", "rover needs a camera with depth"),
        ("mansion", "presets"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(words, cause, out):
    assert cause in refusal("explore", *words.split(), "-o", out)
    assert not out.exists()


@pytest.mark.parametrize(
    ("sensors", "cause"),
    [("{odometry: off}", "kind odometry"), ("{camera: {rate: 2 Hz}}", "5 Hz or more")],
)
def test_a_robot_needs_its_sensors(sensors, cause, tmp_path, out):
    text = f"version: 1\nbase: house\nrobots:\n  robot: {{sensors: {sensors}}}"
    message = refusal("explore", scenario_file(tmp_path, text), "-o", out)
    assert cause in message
    assert "line 4" in message


def test_help_has_an_example():
    assert "stillmap explore house" in stillmap("explore", "--help").stdout
