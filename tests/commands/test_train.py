"""`stillmap train`."""

import hashlib
import shutil
import sys

import pytest
from dataset_helpers import read_json, write_json
from helpers import ROOT, refusal, stillmap_json

from stillmap._train.data import Subject, keypoints_of, photos_of, subject_of


@pytest.fixture(autouse=True)
def our_python(monkeypatch):
    monkeypatch.setenv("STILLMAP_PYTHON", sys.executable)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "build/python"))


@pytest.fixture
def copy(herd, tmp_path):
    return shutil.copytree(herd, tmp_path / "copy")


def test_lists_the_faults_of_a_coco_set_by_file_before_it_starts(copy, out):
    coco = read_json(copy / "annotations/train.json")
    coco["annotations"][0]["bbox"][0] = 400
    coco["annotations"][1]["category_id"] = 9
    write_json(copy / "annotations/train.json", coco)
    (copy / "images/train/0000002.jpg").unlink()
    (copy / "images/train/0000005.jpg").write_text("not an image")
    lines = refusal("train", "detector", copy, "-o", out).splitlines()
    assert "4 faults" in lines[0]
    assert "train.json, annotations[0]: its bbox reaches beyond train/0000001.jpg" in lines[1]
    assert "annotations[1]: no category has the id 9" in lines[2]
    assert "0000002.jpg: does not exist" in lines[3]
    assert "0000005.jpg: cannot be decoded" in lines[4]
    assert not out.exists()


def test_lists_the_faults_of_a_yolo_set_by_file_and_line(copy, out):
    boxes = copy / "yolo/boxes"
    (boxes / "labels/train/0000001.txt").write_text(
        "0 0.5 0.5 0.1 0.1\n0 1.5 0.5 0.1 0.1\n3 0 0 1 1\n"
    )
    (boxes / "images/train/0000002.jpg").unlink()
    message = refusal("train", "detector", boxes, "-o", out)
    assert "0000001.txt, line 2: 1.5 is not from 0 to 1" in message
    assert "0000001.txt, line 3: the class 3 is not one of 0 to 0" in message
    assert "0000002.txt: its image is missing" in message


def test_says_what_the_data_lacks(herd, out):
    assert "has no masks" in refusal("train", "segmenter", herd / "yolo/boxes", "-o", out)
    assert "no keypoints for zebra" in refusal("train", "pose", herd / "yolo/masks", "-o", out)
    assert "It has: zebra" in refusal("train", "detector", herd, "--classes", "cat", "-o", out)


def test_takes_another_sets_classes_whatever_their_case():
    names = ["Potted_Plant", "car", "person"]
    coco = {
        "categories": [{"id": i, "name": name, "keypoints": []} for i, name in enumerate(names)],
        "images": [{"id": 1, "file_name": "1.jpg", "width": 9, "height": 9}],
        "annotations": [
            {"image_id": 1, "category_id": i, "bbox": [1, 1, 2, 2], "iscrowd": 0} for i in range(3)
        ],
    }
    (photo,) = photos_of(coco, Subject(["person", "potted plant"], [], []))
    assert photo.classes.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("asked", "classes"), [(None, ["person", "car"]), (["CAR", "car", "Person"], ["car", "person"])]
)
def test_learns_one_class_for_all_spellings_of_a_name(asked, classes):
    coco = {
        "categories": [
            {"id": i, "name": name, "keypoints": [], "skeleton": []}
            for i, name in enumerate(["Person", "car", "person"])
        ],
        "annotations": [{"category_id": i} for i in range(3)],
    }
    assert subject_of(coco, asked).classes == classes


def test_takes_real_animals_keypoints_into_ours_by_name():
    subject = Subject(["zebra"], ["nose", "left_back_hoof", "skull", "right_back_hoof"], [])
    points = keypoints_of({"keypoints": [1, 2, 2, 3, 4, 1]}, ["left_back_paw", "nose"], subject)
    assert points.tolist() == [[3, 4, 1], [1, 2, 2], [0, 0, 0], [0, 0, 0]]
    assert subject.mirrored() == [0, 3, 2, 1]


@pytest.mark.torch
def test_what_it_trains_is_found_again_by_the_program(herd, tmp_path, out):
    images = herd / "annotations/train.json"
    stillmap_json(
        "train", "segmenter", herd, herd / "yolo/boxes", "-o", tmp_path / "a", "--crops", 2400
    )
    stillmap_json("train", "pose", herd, "-o", tmp_path / "b", "--crops", 4000)
    models = ["--model", tmp_path / "a/model.onnx", "--pose", tmp_path / "b/model.onnx"]
    stillmap_json("detect", images, *models, "-o", out)
    score = stillmap_json("eval", images, out / "results.json")
    assert min(score["boxes"]["ap50"], score["masks"]["ap50"]) > 0.3
    assert score["keypoints"]["pck10_on_found"] > 0.5
    tuning = ["train", "detector", herd, "-o", tmp_path / "c", "--from", tmp_path / "a"]
    stillmap_json(*tuning, "--crops", 16)
    assert "already holds something else" in refusal(*tuning, "--crops", 32)


@pytest.mark.torch
def test_muon_takes_the_same_step_without_products_of_16_bits():
    import torch

    from stillmap._train.halves import WideProducts

    def step():
        weights = torch.zeros(16, 48, requires_grad=True)
        weights.grad = torch.randn(16, 48, generator=torch.Generator().manual_seed(1))
        with torch.profiler.profile(record_shapes=True) as profile:
            torch.optim.Muon([weights], 1).step()
        products = [one for one in profile.events() if one.name in ("aten::mm", "aten::addmm")]
        return weights.detach(), {one.input_dtypes[0] for one in products}

    expected, _ = step()
    with WideProducts():
        taken, kinds = step()
    assert kinds == {"float"}
    assert (taken - expected).norm() < 0.03 * expected.norm()


@pytest.mark.torch
def test_weights_of_format_1_still_fit_the_networks():
    """A stored file would have megabytes, so its names and shapes stand in for it."""
    from stillmap._train.detector import Detector
    from stillmap._train.pose import PoseNetwork

    networks = Detector(1, True), Detector(1, False), PoseNetwork(27)
    shapes = [(name, *one.shape) for own in networks for name, one in own.state_dict().items()]
    assert hashlib.sha256(repr(shapes).encode()).hexdigest()[:16] == "327f46fc05fdfeb2"
