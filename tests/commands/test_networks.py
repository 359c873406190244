"""--segmenter: decoding, and what is said of files that are no segmenter."""

import json
import shutil
import subprocess
import zipfile

import numpy as np
import pytest
from helpers import PROGRAM, WALL_FRAMES, WALL_INTRINSICS, refusal, stillmap, stillmap_json
from reference_decoder import ReferenceDecoder, agreement, detect_with_program
from tiny_models import ANCHORS, outputs_for, write_model


@pytest.fixture
def model(tmp_path):
    return write_model(tmp_path / "tiny.onnx", outputs_for("masks", class_id=0))


@pytest.fixture
def refuse(recording, out):
    def run(*flags):
        message = refusal("run", recording, "-o", out, *WALL_INTRINSICS, *flags)
        assert not out.exists()
        return message

    return run


@pytest.mark.parametrize(
    ("name", "family"),
    [("yolo11n-seg", "yolo11"), ("yolo26n-seg", "yolo26"), ("yolox_nano", "yolox")],
)
def test_decoding_agrees_with_onnx_runtime(shared_data, name, family):
    model = shared_data.parent / "models" / f"{name}.onnx"
    images = sorted((shared_data / "coco/images").iterdir())[1::15]
    # Its width comes to 412.5 pixels in an input of 640x480.
    images.append(images[0].with_name("000000009772.jpg"))
    reference = ReferenceDecoder(model, family)
    overlaps = [
        pair
        for path, ours in zip(images, detect_with_program(model, images, 0.24), strict=True)
        for pair in agreement(ours, reference.detect(path, 0.24), 0.25)
    ]
    assert len(overlaps) > 20
    assert np.min(overlaps) >= 0.95


@pytest.mark.parametrize(
    "layout", ["masks", "boxes", "transposed", "yolo26", "yolox", "yolox in pixels", "yolov5"]
)
def test_each_layout_is_told_by_its_shapes(recording, tmp_path, layout):
    model = write_model(tmp_path / "model.bin", outputs_for(layout))
    [[found]] = detect_with_program(model, [recording / "rgb/0.png"], 0.25)
    padding = 0 if layout.startswith("yolox") else 8
    assert (found.class_id, found.score) == (1, pytest.approx(0.9))
    assert found.box == pytest.approx([68, 76 - padding, 132, 204 - padding], abs=1e-3)
    if layout == "masks":
        assert found.mask[68:196, 68:100].sum() == found.mask.sum() == 128 * 32
    else:
        assert found.mask is None


@pytest.mark.parametrize("layout", ["rt-detr", "rt-detr with scores"])
def test_rt_detrs_boxes_are_shares_of_a_stretched_image(recording, tmp_path, layout):
    model = write_model(tmp_path / "model.onnx", outputs_for(layout))
    [[found]] = detect_with_program(model, [recording / "rgb/0.png"], 0.25)
    assert (found.class_id, found.score) == (1, pytest.approx(0.9))
    assert found.box == pytest.approx([68, 76 * 240 / 256, 132, 204 * 240 / 256], abs=1e-3)


def test_a_yolov5_of_one_class_is_not_taken_for_yolo26(recording, tmp_path):
    table = outputs_for("yolov5", class_id=0)[0][..., :6]
    model = write_model(tmp_path / "model.onnx", [table], {0: "person"})
    [[found]] = detect_with_program(model, [recording / "rgb/0.png"], 0.25)
    assert found.box == pytest.approx([68, 68, 132, 196], abs=1e-3)


def test_an_open_input_size_is_fitted_to_the_images(recording, tmp_path, out):
    model = write_model(tmp_path / "open.onnx", outputs_for("yolo26"), image=("n", 3, "h", "w"))
    result = stillmap("run", recording, "-o", out, *WALL_INTRINSICS, "--segmenter", model)
    assert "YOLO26 boxes at 640x480, 3 classes" in result.stderr


def test_results_do_not_depend_on_threads(recording, model, tmp_path):
    files = []
    for threads in (1, 2, 4):
        out = tmp_path / f"out{threads}"
        flags = (
            "--segmenter",
            model,
            "--dynamic-classes",
            "Kid's_Car, person",
            "--threads",
            threads,
        )
        summary = stillmap_json("run", recording, "-o", out, *WALL_INTRINSICS, *flags)
        assert summary["configuration"]["dynamic_classes"] == ["person", "kid's car"]
        assert summary["tracked"] == WALL_FRAMES
        assert 0 < summary["labelled"] < WALL_FRAMES / 2
        files.append(
            [(out / name).read_bytes() for name in ("trajectory_live.txt", "map.stillmap")]
        )
    assert files[0] == files[1] == files[2]


def write_zip(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("data.pkl", "weights")


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (lambda path: path.unlink(), "does not exist"),
        (lambda path: path.write_bytes(b""), "it is empty"),
        (lambda path: path.write_text("<!DOCTYPE html>\x1b"), 'begins with "<!DOCTYPE html>?"'),
        (lambda path: path.write_text("version https://git-lfs.example"), "Git LFS pointer"),
        (write_zip, "as PyTorch's are"),
        (lambda path: path.write_bytes(path.read_bytes()[:999]), "(999 bytes) cannot be loaded"),
        (lambda path: write_model(path, [np.ones((1, 512))], None), "outputs are 1x512. Known are"),
        (
            lambda path: write_model(path, [np.ones((1, 56, ANCHORS))], {0: "person"}, task="pose"),
            "1x56x1680, and it names 1 classes, for the task pose",
        ),
        (lambda path: write_model(path, [np.ones((1, 3 * ANCHORS, 9))]), "outputs are 1x5040x9"),
        (lambda path: write_model(path, [[1]], image=(1, 256, 320, 3)), "inputs are 1x256x320x3"),
        (lambda path: write_model(path, [[1]], image=(1, 3, 9000, 9000)), "from 32 to 4096"),
        (lambda path: write_model(path, [[1]], names={5: "person"}), '"names" is not of the form'),
    ],
)
def test_a_bad_model_is_refused_with_what_was_found(model, refuse, write, words):
    write(model)
    message = refuse("--segmenter", model)
    assert str(model) in message
    assert words in message
    assert message.count("\n") == 1


def test_an_unknown_class_is_refused_with_the_known_ones(model, refuse):
    for flags in (["--dynamic-classes"], ["--objects", "--object-classes"]):
        message = refuse("--segmenter", model, *flags, "dog")
        assert 'no class "dog". It has person, potted plant, kid\'s car.' in message
    write_model(model, outputs_for("boxes"), names=None)
    assert "Choose --dynamic-classes from 0, 1, 2." in refuse("--segmenter", model)


def test_flags_that_lack_or_exclude_each_other_are_refused(model, refuse):
    for flags in (["--motion", "mask"], ["--objects"], ["--dynamic-classes", "car"]):
        assert "needs --segmenter MODEL or --masks DIR" in refuse(*flags)
    given = ("--segmenter", model)
    assert "uses no masks" in refuse(*given, "--motion", "off")
    assert "excludes" in refuse(*given, "--masks", model.parent)
    assert "is dynamic" in refuse(*given, "--objects", "--object-classes", "person")
    assert "needs distances" in refuse(*given, "--objects", "--sensors", "mono")
    assert "asks for the LiDAR" in refuse(*given, "--objects", "--object-ranging", "lidar")


def test_the_program_runs_without_the_runtime(recording, model, tmp_path, out):
    (tmp_path / "bin").mkdir()
    command = [
        shutil.copy(PROGRAM, tmp_path / "bin"),
        "run",
        recording,
        "-o",
        out,
        *WALL_INTRINSICS,
    ]
    assert json.loads(subprocess.check_output([*command, "--json"]))["tracked"] == WALL_FRAMES
    assert "openvino" not in subprocess.check_output(["ldd", command[0]], text=True)
    result = subprocess.run([*command, "--segmenter", model], capture_output=True, text=True)
    assert result.returncode == 2
    assert "this build cannot run networks" in result.stderr
