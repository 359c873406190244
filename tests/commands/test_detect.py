"""`stillmap detect`, with networks whose answers are fixed."""

import numpy as np
import pytest
from dataset_helpers import read_json, write_image
from helpers import refusal, stillmap_json
from PIL import Image
from pycocotools import mask as coco_masks
from pycocotools.coco import COCO
from tiny_models import outputs_for, write_model


@pytest.fixture
def model(tmp_path):
    return write_model(tmp_path / "m.onnx", outputs_for("masks", 0), ["zebra", "chair", "car"])


def write_pose_model(path, **changes):
    """Two keypoints, which are each other's mirror images."""
    maps = np.zeros((1, 2, 8, 8))
    maps[0, 0, 2, 1] = maps[0, 1, 2, 6] = 1
    metadata = {"stillmap_pose_format": "1", "class": "zebra", "mirrored": "1 0", "limbs": "0 1"}
    metadata |= {"keypoints": "['left_eye', 'right_eye']", **changes}
    return write_model(path, [maps], None, (1, 3, 32, 32), **metadata)


def test_writes_boxes_masks_keypoints_and_an_overlay(model, tmp_path, out):
    image, pose = write_image(tmp_path / "000007.png"), write_pose_model(tmp_path / "p.onnx")
    assert stillmap_json("detect", image, "--model", model, "--pose", pose, "-o", out)["shown"] == 1
    [found] = read_json(out / "results.json")
    assert (found["image_id"], found["category"], found["bbox"]) == (7, "zebra", [68, 76, 64, 128])
    assert coco_masks.toBbox(found["segmentation"]).tolist() == [68, 76, 32, 128]
    # The square has 160 pixels, from (20, 60).
    assert found["keypoints"] == [50, 110, 1, 150, 110, 1]
    assert np.ptp(np.asarray(Image.open(out / "overlays/0000007.jpg"))[75, 100]) > 50


def test_results_for_a_data_set_load_in_pycocotools_whatever_the_threads(model, herd, out):
    stillmap_json("detect", herd, "--model", model, "-o", out, "--threads", 1)
    first = (out / "results.json").read_bytes()
    stillmap_json("detect", herd, "--model", model, "-o", out, "--threads", 2)
    assert (out / "results.json").read_bytes() == first
    assert len(COCO(herd / "annotations/val.json").loadRes(str(out / "results.json")).anns) == 2


def test_refuses_networks_that_do_not_belong_together(model, herd, tmp_path, out):
    def complaint(detector, pose):
        return refusal("detect", herd, "--model", detector, "--pose", pose, "-o", out)

    assert "no pose network that" in complaint(model, model)
    assert 'is for the class "cat"' in complaint(
        model, write_pose_model(tmp_path / "p", **{"class": "cat"})
    )
    assert "newer release" in complaint(
        model, write_pose_model(tmp_path / "p", stillmap_pose_format="2")
    )
    assert "a map for each" in complaint(model, write_pose_model(tmp_path / "p", mirrored="0 2"))
    assert "none of the classes" in complaint(
        write_model(tmp_path / "o", outputs_for("boxes")), model
    )
