"""For tests of what commands do to the files that users have stored."""

import contextlib
import shutil
import sqlite3
import subprocess
import time

from helpers import PROGRAM, ROOT, WALL_INTRINSICS, play_back_and_forth, stillmap
from PIL import Image, ImageOps

CAMERA_MAP = ROOT / "tests/data/map_5_camera"


def run_wall(recording, out, *flags, status=0):
    return stillmap("run", recording, "-o", out, *WALL_INTRINSICS, *flags, status=status)


def execute(path, sql):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        return database.execute(sql).fetchall()


def files_in(folder):
    """The bytes of the visible ones by name, without those of subfolders."""
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()}


def copy_elsewhere(recording):
    """A recording of a wall that has nothing in common with this one."""
    folder = shutil.copytree(recording, recording.with_name("elsewhere"))
    for path in (folder / "rgb").iterdir():
        ImageOps.mirror(Image.open(path)).save(path)
    return folder


def copy_endless(recording):
    folder = shutil.copytree(recording, recording.with_name(f"endless_{recording.name}"))
    play_back_and_forth(folder, 20_000, rate=5)
    return folder


def copy_blank(recording):
    folder = shutil.copytree(recording, recording.with_name("blank"))
    for path in (folder / "rgb").iterdir():
        Image.new("RGB", (320, 240), "grey").save(path)
    return folder


def start_run(recording, out, *flags):
    command = [PROGRAM, "run", recording, "-o", out, *WALL_INTRINSICS, "--threads", "1", *flags]
    return subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL)


def kill_once_written(process, out, name, delay):
    """Once the run's draft has the file, which is when it is about to publish its results."""
    before = set(out.glob(f"unfinished/*/{name}"))
    while process.poll() is None:
        with contextlib.suppress(FileNotFoundError):
            if set(out.glob(f"unfinished/*/{name}")) - before:
                break
    time.sleep(delay)
    process.kill()
    process.communicate()


@contextlib.contextmanager
def running(recording, out, *flags):
    """A run that has saved a checkpoint with a keyframe. It is killed unless it has ended."""

    def saves():
        stats = {}
        for path in out.rglob("map.stillmap"):
            with contextlib.suppress(FileNotFoundError):
                stats[path] = (path.stat().st_size, path.stat().st_mtime_ns)
        return stats

    before = saves()
    seen = set()
    with start_run(recording, out, *flags) as process:
        try:
            # The first save is of the map that it starts with.
            while len(seen) < 2:
                assert process.poll() is None, process.stderr.read()
                seen |= saves().items() - before.items()
                time.sleep(0.005)
            yield process
        finally:
            process.kill()
