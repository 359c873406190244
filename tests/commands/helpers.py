import json
import os
import subprocess
from pathlib import Path

import numpy as np
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("STILLMAP_PROGRAM") or ROOT / "build/bin/stillmap")

WALL_FRAMES = 12
WALL_INTRINSICS = ("--intrinsics", "250,250,159.5,119.5")
WALL_STEP_METRES = 2 * 1.5 / 250  # Two pixels a frame at 1.5 m.


def stillmap(*arguments, status=0):
    result = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True)
    assert result.returncode == status, result.stderr
    return result


def stillmap_json(*arguments):
    return json.loads(stillmap(*arguments, "--json").stdout)


def refusal(*arguments):
    result = stillmap(*arguments, status=2)
    assert result.stdout == ""
    assert result.stderr.startswith("error: ")
    return result.stderr


def frame_states(out):
    return list(np.loadtxt(out / "frames.csv", str, delimiter=",", skiprows=1, usecols=1))


def read_mesh(path):
    header, body = path.read_bytes().split(b"end_header\n", 1)
    count = int(header.split(b"element vertex ")[1].split()[0])
    vertices = np.frombuffer(body, [("position", "<f4", 3), ("colour", "u1", 3)], count)
    faces = np.frombuffer(body, [("sides", "u1"), ("corners", "<i4", 3)], offset=vertices.nbytes)
    assert f"element face {len(faces)}\n".encode() in header
    return vertices, faces


def play_back_and_forth(folder, frames, rate=25):
    """Makes a wall recording as long as wanted."""
    for kind in ("rgb", "depth"):
        rows = (f"{i / rate:.2f} {kind}/{abs(i % 22 - 11)}.png\n" for i in range(frames))
        (folder / f"{kind}.txt").write_text("".join(rows))


def write_wall_recording(folder, frames=WALL_FRAMES):
    """A camera that slides to the right along a patterned wall, in the TUM layout."""
    width = 336 + 2 * frames
    blobs = np.random.default_rng(1).integers(0, 256, (40, width // 6, 3), np.uint8)
    wall = Image.fromarray(blobs).resize((width, 240), Image.Resampling.BICUBIC)
    # A rough rim has enough values to show that they are multiples of 5, as TUM's are.
    depth = np.full((240, 320), 7500, np.uint16)
    depth[[0, 1, -2, -1]] = 7325 + 5 * (np.arange(1280).reshape(4, 320) // 17 % 71)
    lists = {"rgb": [], "depth": [], "groundtruth": []}
    (folder / "rgb").mkdir(parents=True)
    (folder / "depth").mkdir()
    for i in range(frames):
        time = 100 + i / 25
        wall.crop((2 * i, 0, 2 * i + 320, 240)).save(folder / f"rgb/{i}.png")
        Image.fromarray(depth).save(folder / f"depth/{i}.png")
        lists["rgb"].append(f"{time:.6f} rgb/{i}.png")
        lists["depth"].append(f"{time + 0.005:.6f} depth/{i}.png")
        lists["groundtruth"].append(f"{time:.6f} {i * WALL_STEP_METRES} 0 0 0 0 0 1")
    for name, rows in lists.items():
        (folder / f"{name}.txt").write_text("\n".join(["# a comment", *rows, ""]))
    return folder


def write_wall_masks(recording, labels=None, convert=Image.fromarray, second=False, top_value=2):
    """The value 1 on a square of the wall, at (100, 80) to (180, 160) in the first frame."""
    folder = recording / "masks"
    folder.mkdir()
    wall = np.zeros((240, 360), np.uint8)
    wall[80:160, 100:180] = 1
    wall[20:60, 240:280] = top_value if second else 0
    for i in range(WALL_FRAMES):
        convert(wall[:, 2 * i : 2 * i + 320].copy()).save(folder / f"{i}.png")
    if labels:
        (folder / "labels.txt").write_text(labels)
    return folder
