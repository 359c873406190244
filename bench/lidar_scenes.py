"""The simulated scenes on which LiDAR runs are scored, as changes to the two LiDAR presets."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from measures import Array, render, stillmap

Changes = dict[str, Any]
STREET_HALF = (78.0, 53.0)
HALL_HALF = (7.5, 5.0)
SIXTEEN_RINGS = {"rings": 16, "elevation": ["-15 deg", "15 deg"]}
CORRIDOR_FILE = "corridor.obj"


def lap(half: tuple[float, float], radius: float, distances: Array) -> Array:
    """Rows of x, y and heading, anticlockwise round a rectangle with rounded corners."""
    x, y = half[0] - radius, half[1] - radius
    turns = np.linspace(0, np.pi / 2, 30)
    corners = [(x, -y), (x, y), (-x, y), (-x, -y)]
    rows = [(0.0, -half[1], 0.0)]
    for quarter, (across, along) in enumerate(corners):
        headings = turns + quarter * np.pi / 2
        rows += [(across + radius * np.sin(h), along - radius * np.cos(h), h) for h in headings]
    table = np.array([*rows, (0.0, -half[1], 2 * np.pi)])
    marks = np.r_[0, np.cumsum(np.linalg.norm(np.diff(table[:, :2], axis=0), axis=1))]
    laps, rest = np.divmod(distances, marks[-1])
    places = np.column_stack([np.interp(rest, marks, column) for column in table.T])
    places[:, 2] += 2 * np.pi * laps
    return places


def scripted(times: Array, positions: Array, angles: Array) -> Changes:
    waypoints = [
        {"time": round(time, 3), "position": at, "angles": [f"{one:.5f} rad" for one in turn]}
        for time, at, turn in zip(
            times.tolist(), positions.round(4).tolist(), angles.tolist(), strict=True
        )
    ]
    return {"mode": "interpolate", "waypoints": waypoints}


def swing(times: Array, amplitude: float, hertz: float) -> Array:
    return np.asarray(amplitude * np.sin(2 * np.pi * hertz * times))


def from_rest(times: Array) -> Array:
    """A clock that starts slowly, since a scripted drive begins at rest."""
    return np.asarray(times - 0.7 * np.tanh(times / 0.7))


def hand_held(seconds: float) -> Changes:
    """Someone walks round the hall and swings the sensor, at up to 190 degrees a second."""
    times = np.arange(0, seconds + 2, 0.04)
    t = from_rest(times)
    x, y, heading = lap(HALL_HALF, 1, 1.2 * t + swing(t, 0.02, 1.8)).T
    positions = np.column_stack([x, y + swing(t, 0.05, 0.9), 0.7 + swing(t, 0.04, 1.8)])
    roll = swing(t, 0.15, 0.9) + swing(t, 0.02, 2.7)
    pitch = swing(t, 0.2, 0.7) + swing(t, 0.03, 1.8)
    yaw = heading + swing(t, 0.6, 0.45) + swing(t, 0.05, 1.3)
    return scripted(times, positions, np.column_stack([roll, pitch, yaw]))


def there_and_back(half: tuple[float, float], radius: float, speed: float, aside: float) -> Changes:
    """A lap and a half, a half turn, and a lap the other way in a lane that is `aside`."""
    length = 4 * sum(half) - (8 - 2 * np.pi) * radius
    step = 0.1
    onward = np.arange(0, 1.5 * length, speed * step)
    back = onward[-1] - np.arange(0, length, speed * step)
    out, home = lap(half, radius, onward), lap(half, radius, back)
    home[:, :2] += aside * np.column_stack([-np.sin(home[:, 2]), np.cos(home[:, 2])])
    home[:, 2] += np.pi
    # It slows down for the turn, and takes four seconds over it.
    rows = np.vstack([out, np.linspace(out[-1], home[0], 40), home])
    rows = np.vstack([np.tile(rows[0], (14, 1)), rows])
    window = np.hanning(15) / np.hanning(15).sum()
    rows = np.column_stack([np.convolve(column, window, "valid") for column in rows.T])
    level = np.zeros(len(rows))
    return scripted(
        np.asarray(step * np.arange(len(rows)), dtype=float),
        np.column_stack([rows[:, :2], level]),
        np.column_stack([level, level, rows[:, 2]]),
    )


def along_corridor(seconds: float) -> Changes:
    """From near one end to near the other, at a speed that rises and falls by a fifth."""
    times = np.arange(0, seconds + 2, 0.2)
    t = from_rest(times)
    level = np.zeros(len(t))
    positions = np.column_stack([-37 + 2 * t + swing(t, 0.6, 0.1), swing(t, 0.2, 0.15), level])
    return scripted(times, positions, np.column_stack([level, level, swing(t, 0.15, 0.2)]))


def write_corridor(path: Path) -> None:
    """80 m long, and bare."""
    corners = [(x, y, z) for x in (-40, 40) for y in (-1.3, 1.3) for z in (0, 2.7)]
    faces = ["1 5 7 3", "2 4 8 6", "1 2 6 5", "3 7 8 4", "1 3 4 2", "5 6 8 7"]
    lines = [f"v {x} {y} {z}" for x, y, z in corners] + [f"f {face}" for face in faces]
    path.write_text("\n".join(lines) + "\n")


def on_street(lidar: Changes, **robot: Any) -> Changes:
    return {"robots": {"car": {"sensors": {"lidar": lidar}, **robot}}}


def in_hall(lidar: Changes, **robot: Any) -> Changes:
    return {"robots": {"rover": {"sensors": {"lidar": lidar}, **robot}}}


def changes_for(name: str) -> Changes:
    glass = {"duration": 30, "world": {"glass_walls": True}}
    # Above the roofs of the cars in whose lane it comes back.
    high = SIXTEEN_RINGS | {"position": [0, 0, 1.9], "beams": 900}
    scenes: dict[str, Callable[[], Changes]] = {
        "street": lambda: {},
        "street-2hz": lambda: on_street({"rate": 2}),
        "street-back": lambda: (
            {"duration": 160} | on_street(high, drive=there_and_back(STREET_HALF, 6, 8, 1.5))
        ),
        "street-long": lambda: {"duration": 850, "groups": {"people": "off"}} | on_street(high),
        "hall": lambda: {},
        "hall-2hz": lambda: in_hall({"rate": 2}),
        "hall-hand-held": lambda: {"duration": 50} | in_hall({}, drive=hand_held(50)),
        "hall-back": lambda: (
            {"duration": 80} | in_hall({"beams": 900}, drive=there_and_back(HALL_HALF, 1, 1.5, 0.4))
        ),
        "hall-long": lambda: {"duration": 510} | in_hall({"beams": 900}),
        "hall-glass": lambda: glass,
        "hall-glass-64": lambda: (
            glass | in_hall({"rings": 64, "beams": 1024, "elevation": ["-22 deg", "22 deg"]})
        ),
        "hall-office": lambda: (
            {"duration": 90, "world": {"kind": "office", "glass_walls": True}}
            | in_hall({}, drive={"mode": "tour", "speed": 0.6})
        ),
        "hall-corridor": lambda: (
            {
                "duration": 37,
                "world": {"kind": "file", "file": CORRIDOR_FILE, "up": "z"},
                "groups": {"people": "off"},
            }
            | in_hall({"range": [0.3, 20]}, drive=along_corridor(37))
        ),
    }
    return scenes[name]()


def make_scene(folder: Path, name: str, seed: int, **more: Any) -> Path:
    """Returns the LiDAR's folder. The IMU gets its noise, and the odometry stays exact."""
    exact, noisy = folder / f"{name}-{seed}-exact", folder / f"{name}-{seed}"
    if not (noisy / "recording.json").exists():
        folder.mkdir(parents=True, exist_ok=True)
        write_corridor(folder / CORRIDOR_FILE)
        changes = changes_for(name) | more
        text = "\n".join(f"{key}: {json.dumps(value)}" for key, value in changes.items())
        render("lidar-" + name.split("-")[0], seed, text, exact)
        stillmap("sim", "degrade", exact, "-o", noisy)
    return next(noisy.glob("robots/*/lidar"))
