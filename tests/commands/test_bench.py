"""`stillmap bench` on this machine."""

import csv
import json
import shutil
import signal

import numpy as np
import pytest
import yaml
from bench_helpers import (
    TINY_CROWD,
    hanging_once,
    is_alive,
    python,
    results_in,
    start_bench,
    wait_until,
    wall,
    write_suite,
)
from evo.core import metrics, sync
from evo.tools import file_interface
from helpers import ROOT, WALL_FRAMES, WALL_INTRINSICS, refusal, stillmap, stillmap_json
from PIL import Image
from regenerate import PAGES, with_tables
from sim_helpers import calibration_of, digests, image, simulate


def bench(folder, *flags, **keys):
    return stillmap_json("bench", write_suite(folder, **keys), "-o", folder / "out", *flags)


def by_method(rows):
    return {row["method"]: row for row in rows}


def test_whatever_becomes_of_a_method_is_a_result(recording, tmp_path):
    methods = {
        "crashes": python("write(truth()); print('last words', flush=True); os.abort()"),
        "fails": python("sys.exit('no vocabulary')"),
        "hangs": hanging_once(tmp_path / "mark") | {"timeout": 1},
        "silent": python("pass"),
        "babbles": python("write(['1 2 x\\n'])"),
        "gives up": python("write(truth()[:1])"),
        "half": python("write(truth()[:6])"),
        "ours": None,
        "misled": {"sensors": "stereo"},
    }
    results = bench(tmp_path, methods=methods, recordings={"wall": wall(recording)})
    runs = by_method(results["runs"])
    assert [run["status"] for run in runs.values()] == [
        *("crashed", "failed", "timed_out", "no_trajectory", "no_trajectory"),
        *("lost", "ok", "ok", "failed"),
    ]
    assert runs["crashes"]["message"] == "signal 6 (Aborted): last words"
    assert runs["fails"]["message"] == "exit status 1: no vocabulary"
    assert runs["babbles"]["message"].startswith("trajectory.txt")
    assert "asks for right images" in runs["misled"]["message"]
    assert not any(map(is_alive, (tmp_path / "mark").read_text().split()[:2]))
    assert runs["half"]["tracking_rate"] == 0.5
    assert runs["half"]["path_coverage"] == pytest.approx(5 / 11)
    assert runs["half"]["time_coverage"] == pytest.approx(5 / 11)
    groups = by_method(results["groups"])
    assert runs["crashes"]["tracking_rate"] == 1
    assert (groups["crashes"]["failures"], groups["crashes"]["tracking_rate"]) == (1, None)
    assert "no vocabulary" in (tmp_path / "out" / runs["fails"]["folder"] / "log.txt").read_text()

    alone = stillmap_json("run", recording, "-o", tmp_path / "alone", *WALL_INTRINSICS)
    for key in ("ate_rmse", "rpe_trans_rmse", "tracking_rate", "atr"):
        assert runs["ours"][key] == pytest.approx(alone["score"][key], abs=2e-6)
    assert 0 < runs["ours"]["first_pose_seconds"] < runs["ours"]["wall_seconds"] + 0.011
    assert 0 < runs["ours"]["latency_median_seconds"] <= runs["ours"]["latency_p99_seconds"]


def test_errors_agree_with_evo_and_statistics_with_numpy(recording, tmp_path):
    times = 100 + np.arange(WALL_FRAMES) / 25
    truth = np.column_stack([times, np.random.default_rng(1).normal(size=(WALL_FRAMES, 3))])
    np.savetxt(tmp_path / "truth.txt", np.column_stack([truth, [[0, 0, 0, 1]] * WALL_FRAMES]))
    for repeat in (1, 2, 3):
        rows = np.loadtxt(tmp_path / "truth.txt")[repeat:]
        rows[:, 1:4] += np.random.default_rng(repeat).normal(0, 0.02 * repeat, (len(rows), 3))
        np.savetxt(tmp_path / f"guess{repeat}.txt", rows)
    guess = {"command": "cp guess{repeat}.txt {trajectory}", "trajectory": "my poses.txt"}
    results = bench(
        tmp_path,
        repeats=3,
        methods={"guess": guess, "scaled": guess | {"sensors": "mono", "repeats": 1}},
        recordings={
            "wall": {"path": "wall", "reference": "truth.txt"},
            "unreadable": {"path": "guess1.txt", "reference": "truth.txt"},
        },
    )
    reference = file_interface.read_tum_trajectory_file(tmp_path / "truth.txt")
    for run in results["runs"]:
        estimate = file_interface.read_tum_trajectory_file(tmp_path / f"guess{run['repeat']}.txt")
        pair = sync.associate_trajectories(reference, estimate)
        pair[1].align(pair[0], correct_scale=run["method"] == "scaled")
        error = metrics.APE()
        error.process_data(pair)
        assert run["ate_rmse"] == pytest.approx(error.get_statistic(metrics.StatisticsType.rmse))
        assert run["tracking_rate"] == pytest.approx(1 - run["repeat"] / WALL_FRAMES)
        assert run["path_coverage"] == pytest.approx(pair[1].path_length / reference.path_length)
        span = 1 - run["repeat"] / (WALL_FRAMES - 1)
        percent = 100 * run["ate_rmse"] / (span * reference.path_length)
        assert run["error_percent"] == pytest.approx(percent)
    errors = [r["ate_rmse"] for r in results["runs"] if r["folder"].startswith("runs/guess/wall")]
    group = results["groups"][0]
    expected = [
        np.mean(errors),
        np.std(errors, ddof=1),
        np.median(errors),
        min(errors),
        max(errors),
    ]
    assert list(group["ate_rmse"].values()) == pytest.approx(expected)
    assert group["atr"]["mean"] == pytest.approx(np.mean(errors) / (10 / 12))
    overall = results["overall"][0]
    assert (overall["recordings"], overall["runs"]) == (2, 6)
    assert overall["atr"]["mean"] == pytest.approx(group["atr"]["mean"])
    row = next(csv.DictReader((tmp_path / "out/results.csv").open()))
    assert float(row["ate_rmse_deviation"]) == group["ate_rmse"]["deviation"]


def test_each_start_is_a_run_and_the_worst_is_shown(recording, tmp_path):
    results = bench(
        tmp_path,
        starts=[0, 1, 3],
        methods={"ours": {"frames": "2:"}, "other": python("write(truth())")},
        recordings={"wall": wall(recording)},
    )
    ours = [run for run in results["runs"] if run["method"] == "ours"]
    assert (len(ours), len(results["runs"])) == (3, 4)
    for run, start in zip(ours, (0, 1, 3), strict=True):
        poses = np.loadtxt(tmp_path / "out" / run["folder"] / "output/trajectory.txt")
        assert (run["start"], len(poses), run["slips"]) == (start, WALL_FRAMES - 2 - start, 0)
    table = (tmp_path / "out/results.md").read_text().split("Median and worst")[1]
    row = next(line for line in table.splitlines() if "ours" in line).split("|")
    errors = [run["ate_rmse"] for run in ours]
    shown = [float(cell) for cell in row[5:7]]
    assert shown == pytest.approx([np.median(errors), max(errors)], rel=0.01, abs=1e-6)


def test_costs_are_the_methods_own_with_its_children(recording, tmp_path):
    account = json.dumps({"frames": 10, "cpu_seconds": 0.5, "decode_cpu_seconds": 0.2})
    hungry = python(
        "if os.fork() == 0:\n"
        "    kept = b'x' * (200 << 20)\n"
        "    while time.process_time() < 0.4: pass\n"
        "    os._exit(0)\n"
        f"os.wait(); write(truth()); (output / 'summary.json').write_text({account!r})"
    )
    idle = {
        "command": [
            "sh",
            "-c",
            'sleep 0.3; cp "$0"/groundtruth.txt "$1"',
            "{recording}",
            "{trajectory}",
        ]
    }
    methods = {"hungry": hungry, "idle": idle}
    results = bench(
        tmp_path, yardstick="echo 6", methods=methods, recordings={"w": wall(recording)}
    )
    hungry, idle = results["runs"]
    assert hungry["cpu_seconds"] >= 0.39
    assert 200 < hungry["peak_memory_mb"] < 230
    assert hungry["process_cpu_ms"] == pytest.approx(1000 * hungry["cpu_seconds"] / WALL_FRAMES)
    assert (hungry["tracking_cpu_ms"], hungry["yardsticks"]) == pytest.approx((30, 5))
    assert idle["cpu_seconds"] < 0.2 < idle["wall_seconds"]
    assert idle["peak_memory_mb"] < 10
    assert idle["tracking_cpu_ms"] is None


@pytest.mark.long
def test_conditions_give_what_the_simulators_commands_do(tmp_path):
    conditions = {
        "clean": {"seeds": [5, 6]},
        "noisy": {"noise": "kinect", "max_depth": "250 cm"},
        "empty": {"movers": False},
        "small": {"resolution": 0.5, "max_depth": 4},
    }
    recordings = {"crowd": {"scenario": TINY_CROWD}}
    batch = bench(tmp_path, "--jobs", 2, seeds=5, recordings=recordings, conditions=conditions)
    assert (len(batch["recordings"]), batch["runs"]) == (5, [])
    made = tmp_path / "out/recordings"
    clean = made / "crowd+seed5"
    (tmp_path / "crowd.yaml").write_text(yaml.safe_dump({"version": 1, **TINY_CROWD}))
    for name, *words in (
        ("crowd+seed6", "run", tmp_path / "crowd.yaml", "--seed", 6),
        ("crowd+seed5+still", "replay", clean, "--hide", "movers"),
        (
            "crowd+seed5+kinect-2.5m",
            "degrade",
            clean,
            "--depth-noise",
            "kinect",
            "--max-depth",
            2.5,
        ),
    ):
        stillmap("sim", *words, "-o", tmp_path / name)
        assert digests(tmp_path / name) == digests(made / name)

    small = made / "crowd+seed5+x0.5-4m"
    assert calibration_of(small)["intrinsics"] == [131, 131, 79.5, 59.5]
    blocks = image(clean, "rgb", 2).reshape(120, 2, 160, 2, 3).mean((1, 3))
    assert np.abs(image(small, "rgb", 2) - blocks).max() <= 0.5
    blocks = image(clean, "depth", 2).reshape(120, 2, 160, 2)
    is_flat = np.ptp(blocks, axis=(1, 3)) < 0.04 * blocks.min((1, 3))
    expected = np.where(blocks.mean((1, 3)) >= 20000.5, 0, blocks.mean((1, 3)))
    assert 0.05 < (expected[is_flat] == 0).mean() < 0.95
    assert np.abs(image(small, "depth", 2) - expected)[is_flat].max() <= 0.5

    shutil.rmtree(clean)
    only_small = bench(
        tmp_path,
        "--only",
        "small",
        seeds=5,
        recordings=recordings,
        conditions=conditions,
        methods={"ours": None},
    )
    assert only_small["runs"][0]["status"] == "ok"
    stamp = (clean / "recording.json").stat().st_mtime_ns
    results = bench(
        tmp_path, seeds=5, recordings=recordings, conditions=conditions, methods={"ours": None}
    )
    assert (clean / "recording.json").stat().st_mtime_ns == stamp
    assert [(g["runs"], g["failures"]) for g in results["groups"]] == [(2, 0), *[(1, 0)] * 3]
    assert all(run["ate_rmse"] < 0.03 for run in results["runs"])
    assert results["groups"][0]["ate_rmse"]["deviation"] > 0


def test_a_bag_is_reduced_with_its_imu_and_scored_by_a_topic(tmp_path):
    scenario = {key: value for key, value in TINY_CROWD.items() if key != "groups"}
    simulate(tmp_path / "room", yaml.safe_dump(scenario), "--mcap")
    results = bench(
        tmp_path,
        methods={"ours": None},
        recordings={
            "bag": {"path": "room/recording.mcap", "reference_topic": "/drone/camera/ground_truth"}
        },
        conditions={"whole": None, "small": {"resolution": 0.75}},
    )
    for run in results["runs"]:
        assert (run["ate_rmse"] < 0.01, run["tracking_rate"]) == (True, 1)
        summary = tmp_path / "out" / run["folder"] / "output/summary.json"
        assert json.loads(summary.read_text())["configuration"]["sensors"] == "rgbd,imu"


def test_a_real_recording_is_reduced_by_any_factor_with_its_flags_used_up(recording, tmp_path):
    (recording / "rgb/3.png").write_text("damaged")
    results = bench(
        tmp_path,
        methods={
            "ours": None,
            "other": python("print((recording / 'calibration.yaml').read_text())"),
        },
        recordings={"wall": wall(recording) | {"depth_scale": 5000, "frames": "1:"}},
        conditions={"small": {"resolution": "73%"}},
    )
    ours, other = results["runs"]
    assert (ours["frames"], ours["tracking_rate"]) == (WALL_FRAMES - 2, 1)
    assert ours["ate_rmse"] < 0.002
    seen = yaml.safe_load((tmp_path / "out" / other["folder"] / "log.txt").read_text())
    assert seen["size"] == [234, 175]
    assert seen["intrinsics"] == pytest.approx([250 * 234 / 320, 250 * 175 / 240, 116.5, 87])
    expected = Image.open(recording / "rgb/0.png").resize((234, 175), Image.Resampling.BILINEAR)
    small = tmp_path / "out" / results["recordings"][0]["folder"]
    assert np.abs(image(small, "rgb", 0) - np.asarray(expected)).mean() < 2


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_suite_leaves_nothing_running_and_resumes(recording, tmp_path, out, stop):
    mark = tmp_path / "mark"
    methods = {"first": python("write(truth())"), "second": hanging_once(mark), "third": None}
    suite = write_suite(tmp_path, methods=methods, recordings={"wall": wall(recording)})
    process = start_bench(suite, out)
    wait_until(mark.exists)
    assert "another suite is running" in refusal("bench", suite, "-o", out)
    process.send_signal(stop)
    assert process.wait() == (1 if stop == signal.SIGINT else -stop)
    wait_until(lambda: not any(map(is_alive, mark.read_text().split()[:2])))
    if stop == signal.SIGINT:
        assert [run["status"] for run in results_in(out)["runs"]] == ["ok", "not_run", "not_run"]
    first = digests(out / "runs/first")
    assert "1 of 3 jobs were done before" in stillmap("bench", suite, "-o", out).stderr
    assert [run["status"] for run in results_in(out)["runs"]] == ["ok"] * 3
    assert digests(out / "runs/first") == first
    assert [path.name for path in (out / "runs/second/wall/default").iterdir()] == ["1"]


def test_only_what_changed_is_run_again(recording, tmp_path, out):
    def jobs_run(methods, *flags):
        suite = write_suite(
            tmp_path,
            methods=methods,
            recordings={"wall": wall(recording)},
            conditions={"c": {"max_depth": 2}},
        )
        lines = stillmap("bench", suite, "-o", out, *flags).stderr.splitlines()
        return [line.split()[1].split("/")[0] for line in lines if line.startswith("[")]

    slow = python("time.sleep(0.3)", timeout=0.05)
    methods = {"a": None, "b": {"stride": 2}, "slow": slow}
    assert jobs_run(methods, "--only", "a") == ["recordings", "a"]
    assert jobs_run(methods) == ["b", "slow"]
    shutil.rmtree(out / "recordings")
    out = out.rename(tmp_path / "moved")
    assert jobs_run(methods, "--jobs", 2) == []
    methods |= {"b": {"stride": 3}, "slow": slow | {"timeout": 60}}
    assert jobs_run(methods) == ["recordings", "b", "slow"]
    (out / "runs/a/wall/c/1/result.json").write_text('{"version": 1, "finger')
    assert jobs_run(methods) == ["a"]
    kept = out.glob("runs/*/wall/c/earlier/*/output/map.stillmap")
    assert [path.relative_to(out).parts[1] for path in kept] == ["b"]


def test_a_recording_that_cannot_be_made_stops_only_its_runs(recording, tmp_path, out):
    suite = write_suite(
        tmp_path,
        methods={"ours": None},
        recordings={"uncalibrated": {"path": "wall"}, "wall": wall(recording)},
        conditions={"c": {"resolution": 0.5}},
    )
    assert "2 of 4 jobs are not done" in stillmap("bench", suite, "-o", out, status=1).stderr
    runs = results_in(out)["runs"]
    assert [run["status"] for run in runs] == ["not_run", "ok"]
    assert "no calibration found" in runs[0]["message"]


def test_names_and_paths_stay_text_everywhere(recording, tmp_path, out, visit):
    name = '=1+1,"|</script><b>../x'
    folder = recording.rename(tmp_path / "$(touch x) {output}; a")
    copy = {"command": "cp {recording}/groundtruth.txt {trajectory}"}
    methods = {name: copy, "ours": None, "broken": python("sys.exit('<img src=x>')")}
    results = bench(tmp_path, methods=methods, recordings={"a": wall(folder), name: wall(folder)})
    assert [run["status"] for run in results["runs"]] == ["ok", "ok", "failed"] * 2
    assert not (tmp_path / "x").exists()
    assert len(list((out / "runs").iterdir())) == 3
    assert next(csv.DictReader((out / "runs.csv").open()))["method"] == f"'{name}"
    assert r"\|\</script\>\<b\>" in (out / "results.md").read_text()
    page = visit(out / "report.html")
    assert page.locator("table").first.locator("td").nth(2).inner_text() == name
    assert page.locator("b, img").count() == 0
    assert page.locator("#comparison circle").count() == 2 * 2 * 4
    assert page.locator("#paths figcaption").all_inner_texts() == ["a", name]
    assert page.locator("#paths path").count() == 2 * 4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("methods: {a: {moton: off}}", "line 3: moton: this is no key here"),
        ("methods: {a: {motion: of}}", "line 3: motion: --motion of: expected"),
        ("methods: {a: {output: x}}", "output: this is no key here"),
        ("methods: {a: {dense: }}", "dense: expected a value"),
        ("methods: {a: {dense: 2}}", "dense: expected on or off"),
        ("methods: {a: {segmenter: none.onnx}}", "none.onnx does not exist"),
        ("methods: {a: {localize_only: on}}", "w with a: --localize-only requires --map"),
        ("methods: {a: {map: wall/rgb.txt}}", "each run would extend the map"),
        ("methods: {a: {command: './none {output}'}}", "there is no program ./none"),
        ("methods: {a: {command: 'true'}}", "it needs {output} or {trajectory}"),
        ("methods: {a: {command: '${NO_SUCH} {output}'}}", "NO_SUCH is not set"),
        ("methods: {a: {command: 'true {output}', stride: 2}}", 'unknown key "stride"'),
        ("methods: {a: {trajectory: ../x}}", "within {output}"),
        ("methods: {a: {recordings: [v]}}", 'none named "v"'),
        ("methods: {a: {repeats: 1.5}}", "expected a whole number"),
        ("methods: [a]", 'expected lines of "key: value"'),
        ("conditions: {c: {noise: on}}", "takes a clean simulated recording"),
        ("conditions: {c: {resolution: 2}}", "resolution: expected"),
        ("conditions: {c: {seeds: [1, 1]}}", "different whole numbers"),
        ("conditions: {c: {depth: 3}}", 'unknown key "depth"'),
        ("method: {}", 'unknown key "method"'),
        ("", "nothing to run"),
        (
            f"repeats: 1000\nmethods: {{{', '.join(f'm{i}: {{}}' for i in range(51))}}}",
            "50000 jobs",
        ),
    ],
    ids=lambda text: text[:30],
)
def test_faults_of_a_suite_are_refused_before_anything_is_written(recording, out, text, cause):
    suite = recording.parent / "suite.yaml"
    suite.write_text(f"version: 1\nrecordings: {{w: {{path: wall}}}}\n{text}")
    assert cause in refusal("bench", suite, "-o", out)
    assert not out.exists()


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({"path": "none"}, "none does not exist"),
        ({"scenario": "e"}, "neither a file nor one of the presets"),
        ({"scenario": {"base": "d", "duraton": 1}}, 'line 6: unknown key "duraton"'),
        ({}, "either a path or a scenario"),
    ],
)
def test_faults_of_a_recording_are_refused(tmp_path, out, entry, cause):
    assert cause in refusal("bench", write_suite(tmp_path, recordings={"r": entry}), "-o", out)


def test_a_folder_of_the_users_is_left_alone(recording, tmp_path):
    (tmp_path / "recordings").mkdir()
    suite = write_suite(tmp_path, methods={"a": None}, recordings={"wall": wall(recording)})
    assert "that no suite wrote" in refusal("bench", suite, "-o", tmp_path)
    assert "no method, recording or condition" in refusal("bench", suite, "-o", "x", "--only", "b")


def test_a_config_file_gives_flags_that_the_command_line_overrules(recording, tmp_path, out):
    (tmp_path / "settings").mkdir()
    config = tmp_path / "settings/run.yaml"
    lens = "version: 1\nsize: [320, 240]\nintrinsics: [250, 250, 159.5, 119.5]"
    (tmp_path / "settings/lens.yaml").write_text(lens)
    config.write_text("calib: lens.yaml\nstride: 3\nmotion: off\nkitti: on\nlocalize_only: off")
    used = stillmap_json("run", recording, "-o", out, "--config", config, "--stride=2")
    used = used["configuration"]
    assert (used["stride"], used["motion"], used["kitti"]) == (2, "off", True)
    assert used["intrinsics"][0] == 250
    shutil.rmtree(out)
    methods = {"a": {"config": "settings/run.yaml", "stride": 4}}
    assert (
        bench(tmp_path, methods=methods, recordings={"w": {"path": "wall"}})["runs"][0]["frames"]
        == 3
    )
    config.write_text("\nstride: 0")
    assert "run.yaml, line 2: stride" in refusal("run", recording, "-o", out, "--config", config)


@pytest.mark.parametrize("suite", sorted(ROOT.glob("*/suites/*.yaml")), ids=lambda path: path.name)
def test_the_projects_suites_are_sound(suite, recording, out, monkeypatch):
    """All is checked and planned before the first job needs Python."""
    for entry in yaml.safe_load(suite.read_text())["recordings"].values():
        link = recording.parent / entry.get("path", "wall").split("/")[-1]
        if not link.exists():
            link.symlink_to(recording)
    monkeypatch.setenv("STILLMAP_DATA", str(recording.parent))
    for name in ("ORBSLAM3", "KISS_ICP"):
        monkeypatch.setenv(name, "true")
    monkeypatch.setenv("STILLMAP_PYTHON", str(out / "none"))
    assert "needs Python with Dask" in refusal(
        "bench", suite, "-o", out, "--scheduler", "127.0.0.1:1"
    )


def test_regenerating_replaces_a_table_and_nothing_else():
    page = "a\n<!-- make bench: x -->\n| 1 |\n| 2 |\n\n| 3 |\n<!-- make bench: y -->\n| 4 |\n"
    assert with_tables(page, {"x": r"| \1 |"}) == page.replace("| 1 |\n| 2 |", r"| \1 |")
    names = ["headline", "real", "ratios", "stages", "parts", "altered", "hard", "drones", "rovers"]
    rewritten = with_tables(
        "".join(p.read_text() for p in PAGES), dict.fromkeys(names, "NEW TABLE")
    )
    assert rewritten.count("NEW TABLE") == len(names)
