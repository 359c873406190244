"""--masks: the files that users bring."""

import contextlib
import sqlite3

import numpy as np
import pytest
from helpers import WALL_FRAMES, WALL_INTRINSICS, refusal, stillmap, stillmap_json, write_wall_masks
from PIL import Image

LABELS = "My classes\nName,ID,Colour\nbackground,0,black\ntoy car,1,red\nperson,2,blue\n"


def landmarks_on_the_masked_square(out):
    with contextlib.closing(sqlite3.connect(out / "map.stillmap")) as database:
        points = np.array(database.execute("SELECT x, y, z FROM landmarks").fetchall())
    assert len(points) > 100
    x, y = (250 * points[:, :2] / points[:, 2:] + [159.5, 119.5]).T
    return ((x > 100) & (x < 180) & (y > 80) & (y < 160)).sum()


def run(recording, out, masks, *flags):
    return stillmap_json("run", recording, "-o", out, *WALL_INTRINSICS, "--masks", masks, *flags)


@pytest.mark.parametrize(
    "convert",
    [
        lambda values: Image.fromarray(values > 0),
        lambda values: Image.fromarray(values * 255),
        lambda values: Image.fromarray(values.astype(np.uint16) * 256),
        lambda values: Image.fromarray(values * 255).quantize(3).point(lambda index: 1 - index),
        lambda values: Image.fromarray(np.dstack([0 * values, 200 * values, 0 * values])),
        lambda values: Image.fromarray(values[::2, ::2]),
    ],
)
def test_any_png_that_is_not_zero_masks(recording, out, convert):
    masks = write_wall_masks(recording, convert=convert)
    assert run(recording, out, masks)["tracked"] == WALL_FRAMES
    assert landmarks_on_the_masked_square(out) == 0


@pytest.mark.parametrize("motion", ["weighted", "threshold", "mask"])
def test_only_the_dynamic_classes_are_masked(recording, out, motion):
    masks = write_wall_masks(recording, labels=LABELS)
    run(recording, out, masks, "--motion", motion)
    assert landmarks_on_the_masked_square(out) > 10
    run(recording, out, masks, "--motion", motion, "--dynamic-classes", "toy car")
    assert landmarks_on_the_masked_square(out) == 0


def test_masks_may_be_named_by_time_and_skip_frames(recording, out):
    masks = write_wall_masks(recording)
    for i in range(WALL_FRAMES):
        if i % 5 == 0:
            (masks / f"{i}.png").rename(masks / f"{100 + i / 25:.3f}.png")
        else:
            (masks / f"{i}.png").unlink()
    assert run(recording, out, masks)["labelled"] == 3
    assert landmarks_on_the_masked_square(out) == 0


def test_a_damaged_mask_costs_only_its_frame(recording, out):
    masks = write_wall_masks(recording)
    (masks / "0.png").write_bytes(b"\x89PNG")
    result = stillmap("run", recording, "-o", out, *WALL_INTRINSICS, "--masks", masks)
    assert f"skipped a frame: {masks / '0.png'} cannot be decoded" in result.stderr
    assert f"{WALL_FRAMES - 1} of {WALL_FRAMES} frames, 1 skipped" in result.stdout


def test_bad_folders_are_refused(recording, out):
    masks = write_wall_masks(recording, convert=lambda values: Image.fromarray(values[:, :240]))
    command = ("run", recording, "-o", out, *WALL_INTRINSICS, "--masks")
    assert "does not exist" in refusal(*command, masks / "absent")
    assert "would be 0.png, but it holds no PNG file" in refusal(*command, recording)
    assert "240x240, which does not fit images of 320x240" in refusal(*command, masks)
    assert "has no labels.txt" in refusal(*command, masks, "--objects")
    for labels, words in [
        ("person\ncar\n", "lists no class"),
        ("1 person\n1 car\n", "line 2: the value 1 is listed twice"),
        ("1 person\n70000 car\n", "from 0 to 65535"),
        ("1 person\n2\n", "line 2: expected a value and the name"),
        ("n/a person\n2 car\n", "line 2: the text above is no header"),
        ("class,id\nperson,one\n", 'line 2: "one" in column 2'),
        ("1 caf\xe9\n", "in UTF-8"),
        ("1 cat\n2 dog\n", "Choose --dynamic-classes from cat, dog."),
    ]:
        (masks / "labels.txt").write_text(labels, "latin-1")
        assert words in refusal(*command, masks)
    assert not out.exists()
