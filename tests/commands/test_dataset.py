"""`stillmap sim dataset`, read by pycocotools and checked against its own images."""

import shutil

import numpy as np
import pytest
import yaml
from dataset_helpers import SMALL_HERD, dataset_words, make_dataset, read_json
from helpers import refusal
from PIL import Image
from pycocotools import mask as coco_masks
from pycocotools.coco import COCO
from sim_helpers import digests

# People at a quarter of the power before a sky alone, so that the image shows where they are.
SHAKEN = """
duration: 1 s
world: {kind: savanna, clutter: off}
groups: {one: {kind: herd, class: person, spread: 1 m, clips: [idle]}}
robots:
  drone:
    drive: {mode: hold}
    sensors: {camera: {size: [240, 180], exposure: 0.02 s, readout: 0.1 s, rate: 5 Hz}}
dataset: {blurred: 100%, views: {near: {distance: 4 m, elevation: 0, field: 90 deg}}}
"""


def labels_of(folder):
    for split in ("train", "val"):
        coco = COCO(folder / f"annotations/{split}.json")
        for label in coco.anns.values():
            yield coco.imgs[label["image_id"]], label, coco_masks.decode(label["segmentation"])


def test_splits_by_world_and_has_just_so_many_images(herd):
    train, val = (read_json(herd / f"annotations/{split}.json") for split in ("train", "val"))
    assert (len(train["images"]), len(val["images"])) == (8, 2)
    assert not {one["world"] for one in train["images"]} & {one["world"] for one in val["images"]}
    assert any(one["is_crop"] for one in train["images"])
    assert len(train["categories"][0]["keypoints"]) == 27
    assert Image.open(herd / "contact_sheet.jpg").width > 1000


def test_boxes_areas_and_flags_follow_from_the_masks_which_lie_on_stripes(herd):
    visible = hidden = 0
    on_zebras, beside = [], []
    for image, label, mask in labels_of(herd):
        assert label["bbox"] == coco_masks.toBbox(label["segmentation"]).tolist()
        assert label["area"] == mask.sum() >= 16
        points = np.reshape(label["keypoints"], (27, 3))
        for (x, y, flag), in_sight in zip(points, label["in_sight"], strict=True):
            assert flag == 2 or not in_sight
            if flag and min(x % 1, y % 1) > 0:
                assert (flag == 2) == mask[int(y), int(x)]
        visible, hidden = visible + sum(points[:, 2] == 2), hidden + sum(points[:, 2] == 1)
        if label["area"] > 1000 and not image["is_crop"]:
            grey = np.asarray(Image.open(herd / "images" / image["file_name"]).convert("L"), float)
            contrast = np.hypot(*np.gradient(grey))
            on_zebras.append(contrast[mask == 1].mean())
            beside.append(contrast[mask == 0].mean())
    assert visible > 2 * hidden > 0
    assert np.mean(on_zebras) > 2 * np.mean(beside)


def test_yolo_says_the_same_as_coco(herd):
    by_image = {}
    for image, label, mask in labels_of(herd):
        by_image.setdefault(image["file_name"], []).append((label, mask))
    for name, labels in by_image.items():
        lines = {
            task: (herd / "yolo" / task / "labels" / name)
            .with_suffix(".txt")
            .read_text()
            .splitlines()
            for task in ("boxes", "masks", "keypoints")
        }
        for (label, mask), *own in zip(labels, *lines.values(), strict=True):
            box, polygon, pose = (np.array(line.split()[1:], float) for line in own)
            left, top, width, height = label["bbox"]
            wanted = [left + width / 2, top + height / 2, width, height]
            np.testing.assert_allclose(box * [320, 180, 320, 180], wanted, atol=0.01)
            points = pose[4:].reshape(27, 3) * [320, 180, 1]
            np.testing.assert_allclose(points.ravel(), label["keypoints"], atol=0.02)
            corners = np.round(polygon.reshape(-1, 2) * [320, 180]).ravel().tolist()
            assert (
                coco_masks.decode(coco_masks.frPyObjects([corners], 180, 320))[..., 0] == mask
            ).all()
        assert (herd / "yolo/masks/images" / name).read_bytes() == (
            herd / "images" / name
        ).read_bytes()
    description = yaml.safe_load((herd / "yolo/keypoints/data.yaml").read_text())
    names, mirrored = description["kpt_names"][0], description["flip_idx"]
    assert names[mirrored[names.index("left_back_hoof")]] == "right_back_hoof"
    assert description["kpt_shape"] == [27, 3]


def test_keypoints_stay_on_a_person_under_a_rolling_shutter(tmp_path):
    make_dataset(tmp_path / "set", SHAKEN, 5)
    flags = np.array([label["keypoints"][2::3] for _, label, _ in labels_of(tmp_path / "set")])
    assert flags.shape == (5, 17)
    # Without the face, whose points lie on the outline.
    assert (flags[:, 5:] == 2).sum() > 0.9 * (flags[:, 5:] > 0).sum() > 30


def test_an_imported_animal_has_the_keypoints_whose_joints_are_named(shared_data, tmp_path):
    joints = "{left_front_hoof: {joint: FrontFoot.L}, skull: {joint: Head}}"
    keys = f"scale: 0.22, class: zebra, models: [Zebra.gltf], clips: [Idle], keypoints: {joints}"
    assets = "--assets", shared_data.parent / "assets/animals"
    make_dataset(tmp_path / "set", SMALL_HERD.replace("scale: 1", keys), 3, *assets)
    points = np.array([label["keypoints"] for _, label, _ in labels_of(tmp_path / "set")])
    points = points.reshape(-1, 27, 3)
    assert np.flatnonzero(points[..., 2].any(0)).tolist() == [0, 23]
    hoofs, skulls = points[points[:, [0, 23], 2].all(1)][:, [0, 23]].swapaxes(0, 1)
    assert (skulls[:, 2] == 2).mean() > 0.7
    assert (hoofs[:, 1] > skulls[:, 1]).all()


def test_resumes_to_the_same_bytes_and_keeps_out_of_other_folders(herd, tmp_path):
    again = tmp_path / "herd"
    shutil.copytree(herd, again)
    for lost in ("worlds/000001.json", "images/val/0000004.jpg", "annotations/train.json"):
        (again / lost).unlink()
    kept = (again / "images/train/0000001.jpg").stat().st_mtime_ns
    make_dataset(again, SMALL_HERD, 10, "--threads", 1)
    assert digests(again) == digests(herd)
    assert (again / "images/train/0000001.jpg").stat().st_mtime_ns == kept
    assert "already holds something else" in refusal(*dataset_words(again), "--seed", 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("dataset:", "dataset:\n  classes: [unicorn]", "a free view of any unicorn"),
        ("dataset:", "dataset:\n  worlds: [moon]", "line 9: worlds: expected some of home"),
        (
            "scale: 1}",
            "keypoints: {nose: {joint: snout}}}",
            'out.yaml: the model has no joint "snout". It has: body_middle',
        ),
        ("scale: 1}", "keypoints: {horn: {joint: skull}}}", 'no keypoint "horn"'),
    ],
)
def test_says_what_is_wrong_with_a_scenario(old, new, message, out):
    assert message in refusal(*dataset_words(out, SMALL_HERD.replace(old, new), 1))
    assert not list(out.glob("*"))


def test_drops_frames_whose_lens_is_covered(out):
    covered = """
duration: 2 s
world: {kind: savanna, clutter: off}
groups: {cover: {kind: blackout, start: 0.5 s, length: 1.5 s}}
robots: {drone: {drive: {mode: hold}, sensors: {camera: {size: [64, 48]}}}}
dataset: {classes: [ground], images_per_world: 3}
"""
    make_dataset(out, covered, 10)
    assert min(np.mean(Image.open(path)) for path in out.glob("images/*/*.jpg")) > 50
