import json
import os
import subprocess
import sys
import time
from pathlib import Path

import yaml
from helpers import PROGRAM, WALL_INTRINSICS

TINY_CROWD = {
    "base": "crowd",
    "duration": "0.6 s",
    "groups": {"people": {"count": 3}},
    "robots": {
        "drone": {
            "drive": {"speed": 0.4},
            "sensors": {
                "camera": {"size": [320, 240], "intrinsics": [262, 262, 159.5, 119.5], "rate": 10}
            },
        }
    },
}
COSTS = ("seconds", "_ms", "_mb", "yardsticks", "threads")


def wall(recording):
    return {"path": str(recording), "intrinsics": WALL_INTRINSICS[1]}


def python(code, **keys):
    """A method that has `recording`, `output` and `repeat`, and may call `write(rows)`."""
    prelude = (
        "import os, sys, time; from pathlib import Path\n"
        "recording, output, repeat = Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3])\n"
        "def truth(): return [r for r in open(recording / 'groundtruth.txt') if r[0] != '#']\n"
        "def write(rows): (output / 'trajectory.txt').write_text(''.join(rows))\n"
    )
    words = [sys.executable, "-S", "-c", prelude + code, "{recording}", "{output}", "{repeat}"]
    return {"command": words, **keys}


def write_suite(folder, **keys):
    path = folder / "suite.yaml"
    path.write_text(yaml.safe_dump({"version": 1, **keys}, sort_keys=False))
    return path


def start_bench(suite, out, *flags):
    return subprocess.Popen(
        [PROGRAM, "bench", suite, "-o", out, *flags],
        stdout=subprocess.DEVNULL,
        env=os.environ | {"STILLMAP_PYTHON": sys.executable},
    )


def results_in(out):
    return json.loads((out / "results.json").read_text())


def without_costs(runs):
    return [{key: run[key] for key in run if not key.endswith(COSTS)} for run in runs]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_alive(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rsplit(") ", 1)[1][0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def hanging_once(mark):
    """Hangs the first time, with a child, and leaves their numbers and $WORKER in `mark`."""
    return python(
        f"mark = Path({str(mark)!r})\n"
        "if not mark.exists():\n"
        "    if child := os.fork():\n"
        "        draft = mark.with_suffix('.draft')\n"
        "        draft.write_text(f'{os.getpid()} {child} {os.environ.get(\"WORKER\", 0)}')\n"
        "        draft.rename(mark)\n"
        "    time.sleep(100)\n"
        "write(truth())"
    )
