"""IMUs whose signs and units are not those of ROS."""

import logging
import os
import shutil

import numpy as np
import pytest
from driver_helpers import outcome
from helpers import stillmap_json
from lidar_scenes import hand_held, in_hall
from sim_helpers import simulate
from yaml import safe_dump

import stillmap

FIRST_SECONDS = ("--frames", "0:110")
FACTORS = {
    "inverted-accelerometer": [1, 1, 1, -1, -1, -1],
    "inverted-gyroscope": [-1, -1, -1, 1, 1, 1],
    "imu-turned-x": [1, -1, -1, 1, -1, -1],
    "degrees": [180 / np.pi] * 3 + [1] * 3,
    "g": [1] * 3 + [1 / 9.80665] * 3,
}


def with_imu_scaled(source, target, file, *words):
    shutil.copytree(source.resolve(), target, copy_function=os.symlink)
    (target / file).unlink()
    factors = np.prod([FACTORS[word] for word in words], 0)
    lines = (source / file).read_text().splitlines()
    rows = [line.split(",") for line in lines[1:]]
    scaled = [",".join([row[0], *map(str, np.float64(row[1:]) * factors)]) for row in rows]
    (target / file).write_text("\n".join([lines[0], *scaled]))
    return target


@pytest.fixture(scope="module")
def flight(real_recording, tmp_path_factory):
    source = real_recording("euroc_mh01_stereo")
    positions, assumed = outcome(source, tmp_path_factory.mktemp("flight"), *FIRST_SECONDS)
    assert assumed == []
    return source, positions


def misread_flight(flight, tmp_path, word):
    return with_imu_scaled(flight[0], tmp_path / "in", "mav0/imu0/data.csv", word)


@pytest.mark.parametrize("word", ["inverted-accelerometer", "inverted-gyroscope", "degrees"])
def test_a_cameras_imu_is_read_as_its_motion_shows(flight, tmp_path, out, word):
    positions, assumed = outcome(misread_flight(flight, tmp_path, word), out, *FIRST_SECONDS)
    assert assumed == [word]
    assert positions == pytest.approx(flight[1], abs=1e-3)
    assert not (out / "unfinished").exists()
    assert not (out / "earlier").exists()


def test_a_live_session_names_the_word_and_takes_it(flight, tmp_path, caplog):
    recording = stillmap.Recording(misread_flight(flight, tmp_path, "inverted-accelerometer"))

    def track(**settings):
        slam, frames = stillmap.Slam(recording.calibration, **settings), 0
        for message in recording:
            frames += slam.add(message) is not None
            if frames == len(flight[1]):
                break
        return slam.finish().trajectory.world_from_sensor[:, :3, 3]

    with caplog.at_level(logging.WARNING, "stillmap"):
        assert track(assume=["inverted-accelerometer"]) == pytest.approx(flight[1], abs=1e-3)
        assert caplog.text == ""
        track()
    assert "--assume inverted-accelerometer" in caplog.text


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("walk")
    scene = {"base": "lidar-hall", "duration": 8, "seed": 4} | in_hall(
        {"beams": 360}, drive=hand_held(8)
    )
    simulate(folder / "in", safe_dump(scene))
    assert stillmap_json("run", folder / "in", "-o", folder / "out")["imu_used"]
    return folder / "in", np.loadtxt(folder / "out/trajectory.txt")[:, 1:4]


@pytest.mark.parametrize("words", [("g", "imu-turned-x"), ("degrees", "g")], ids=["livox", "hesai"])
def test_a_lidars_imu_is_read_as_its_motion_shows(walk, tmp_path, out, words):
    file = "robots/rover/imu.csv"
    positions, assumed = outcome(with_imu_scaled(walk[0], tmp_path / "in", file, *words), out)
    assert assumed == list(words)
    assert positions == pytest.approx(walk[1], abs=2e-3)
