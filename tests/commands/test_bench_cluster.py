"""`--scheduler`, on a real Dask cluster on the loopback."""

import json
import os
import socket
import subprocess
import sys

import pytest
from bench_helpers import (
    TINY_CROWD,
    hanging_once,
    is_alive,
    python,
    results_in,
    start_bench,
    wait_until,
    wall,
    without_costs,
    write_suite,
)
from dataset_helpers import SMALL_HERD, make_dataset
from helpers import refusal
from sim_helpers import digests

ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    """Its address, its scheduler and its two workers, each of which has its index in $WORKER."""
    processes = []

    def start(*words, **variables):
        command = [sys.executable, "-m", "dask", *words, *ON_LOOPBACK]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)} | variables
        processes.append(subprocess.Popen(command, cwd=tmp_path, env=environment))

    try:
        note = tmp_path / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", note)
        wait_until(lambda: note.exists() and note.read_text().endswith("}"))
        address = json.loads(note.read_text())["address"]
        for index in "01":
            start("worker", address, "--no-nanny", "--nthreads", "1", WORKER=index)
        yield address, processes[0], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.long
def test_two_workers_give_the_local_results_also_when_one_is_killed(cluster, recording, tmp_path):
    address, _, workers = cluster
    mark = tmp_path / "mark"
    # Neither repeat can end before the other has begun, which takes two workers.
    meeting = python(
        "if worker := os.environ.get('WORKER'):\n"
        "    Path(f'seen{worker}').touch()\n"
        "    while len(list(Path().glob('seen?'))) < 2: time.sleep(0.02)\n"
        "write(truth())",
        repeats=2,
        timeout=100,
        recordings=["wall"],
    )
    suite = write_suite(
        tmp_path,
        seeds=[5],
        methods={
            "meeting": meeting,
            "hanging": hanging_once(mark) | {"recordings": ["wall"]},
            "ours": None,
            "crashing": python("os.abort()"),
        },
        recordings={"wall": wall(recording), "crowd": {"scenario": TINY_CROWD}},
        conditions={
            "clean": None,
            "hard": {"noise": True, "resolution": 0.8, "recordings": "crowd"},
        },
    )
    mark.touch()
    assert start_bench(suite, tmp_path / "local").wait() == 0
    assert start_bench(suite, tmp_path / "whole", "--scheduler", address).wait() == 0
    assert len(list(tmp_path.glob("seen?"))) == 2

    mark.unlink()
    bench = start_bench(suite, tmp_path / "maimed", "--scheduler", address)
    wait_until(mark.exists)
    *orphans, index = mark.read_text().split()
    workers[int(index)].kill()
    assert bench.wait() == 0
    assert not any(map(is_alive, orphans))

    local = results_in(tmp_path / "local")["runs"]
    assert [run["status"] for run in local].count("ok") == 6
    for name in ("whole", "maimed"):
        assert without_costs(results_in(tmp_path / name)["runs"]) == without_costs(local)
        for made in results_in(tmp_path / name)["recordings"]:
            folders = [tmp_path / side / made["folder"] for side in (name, "local")]
            assert digests(folders[0]) == digests(folders[1])


def test_a_lost_scheduler_ends_the_suite_and_keeps_what_is_done(cluster, recording, tmp_path, out):
    address, scheduler, _ = cluster
    methods = {"ours": None, "hanging": hanging_once(tmp_path / "mark")}
    suite = write_suite(tmp_path, methods=methods, recordings={"wall": wall(recording)})
    bench = start_bench(suite, out, "--scheduler", address)
    record = out / "runs/ours/wall/default/1/result.json"
    wait_until(lambda: (tmp_path / "mark").exists() and record.exists())
    scheduler.kill()
    assert bench.wait(100) == 1
    kept = record.read_bytes()
    assert start_bench(suite, out).wait() == 0
    assert record.read_bytes() == kept


def test_no_dask_and_no_scheduler_are_named(recording, tmp_path, out, monkeypatch):
    suite = write_suite(tmp_path, methods={"ours": None}, recordings={"wall": wall(recording)})
    bare = tmp_path / "python"
    bare.write_text(f'#!/bin/sh\nexec {sys.executable} -S "$@"')
    bare.chmod(0o755)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        flags = ["-o", out, "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}"]
        monkeypatch.setenv("STILLMAP_PYTHON", str(bare))
        assert "dask[distributed]" in refusal("bench", suite, *flags)
        monkeypatch.setenv("STILLMAP_PYTHON", sys.executable)
        monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "0.2s")
        assert "no Dask scheduler answers" in refusal("bench", suite, *flags)


@pytest.mark.long
def test_a_data_set_from_the_cluster_is_the_local_one(cluster, herd, tmp_path, monkeypatch):
    monkeypatch.setenv("STILLMAP_PYTHON", sys.executable)
    make_dataset(tmp_path / "herd", SMALL_HERD, 10, "--scheduler", cluster[0])
    assert digests(tmp_path / "herd") == digests(herd)
