"""`stillmap eval` on detections, against pycocotools."""

import json

import numpy as np
import pytest
from dataset_helpers import write_image, write_json
from helpers import refusal, stillmap, stillmap_json
from pycocotools import mask as coco_masks
from pycocotools.coco import COCO
from pycocotools.cocoeval import COCOeval

WIDTH, HEIGHT = 300, 220
IMAGE = {"id": 1, "file_name": "1.png", "width": WIDTH, "height": HEIGHT}


def outlined(corners):
    """A box, and a mask as a polygon and as runs."""
    corners = np.round(corners.clip(0, [WIDTH, HEIGHT]), 2)
    polygons = [corners.ravel().tolist()]
    runs = coco_masks.merge(coco_masks.frPyObjects(polygons, HEIGHT, WIDTH))
    box = [*corners.min(0), *np.ptp(corners, axis=0)]
    return box, polygons, {"size": runs["size"], "counts": runs["counts"].decode()}


def random_case(seed):
    """With crowds, ties, all sizes, over 100 results in an image, and a class without truth."""
    random = np.random.default_rng(seed)
    labels, results = [], []
    for image in range(12):
        for _ in range(random.integers(0, 50 if image == 3 else 8)):
            size = np.exp(random.uniform(1.5, 5))
            corners = random.uniform(0, [WIDTH, HEIGHT]) + size * random.normal(0, 0.6, (6, 2))
            box, polygons, runs = outlined(corners)
            common = {
                "image_id": 20 - image,
                "category_id": 1 if image == 3 else int(random.integers(1, 3)),
            }
            is_crowd = int(random.random() < 0.1)
            mask = {
                "segmentation": runs if is_crowd else polygons,
                "area": int(coco_masks.area(runs)),
            }
            labels.append(
                {"id": len(labels) + 1, **common, "bbox": box, "iscrowd": is_crowd, **mask}
            )
            for _ in range(random.integers(0, 9 if image == 3 else 4)):
                box, _, runs = outlined(corners + size * random.normal(0, 0.06, (6, 2)))
                mistaken = {"category_id": 3} if random.random() < 0.05 else {}
                found = {"bbox": box, "segmentation": runs, "score": round(random.random(), 2)}
                results.append(common | found | mistaken)
    images = [IMAGE | {"id": 20 - image} for image in range(13)]
    categories = [{"id": number, "name": f"class {number}"} for number in (1, 2, 3)]
    return {"info": {}, "images": images, "annotations": labels, "categories": categories}, results


@pytest.mark.parametrize("seed", range(4))
def test_equals_pycocotools(seed, tmp_path):
    truth, results = random_case(seed)
    paths = write_json(tmp_path / "truth.json", truth), write_json(tmp_path / "found.json", results)
    ours = stillmap_json("eval", *paths)
    for key, kind in (("boxes", "bbox"), ("masks", "segm")):
        coco = COCO(paths[0])
        theirs = COCOeval(coco, coco.loadRes(str(paths[1])), kind)
        theirs.evaluate()
        theirs.accumulate()
        theirs.summarize()
        names = ("ap", "ap50", "ap75", "ap_small", "ap_medium", "ap_large", "recall")
        assert 0.02 < theirs.stats[0] < 0.9
        figures = [-1 if ours[key][name] is None else ours[key][name] for name in names]
        np.testing.assert_allclose(figures, theirs.stats[[0, 1, 2, 3, 4, 5, 8]], atol=1e-9)


def test_pck_counts_the_keypoints_of_a_missed_box_as_wrong(tmp_path):
    def entry(left, keypoints):
        return {"image_id": 1, "category_id": 1, "bbox": [left, 0, 50, 100], "keypoints": keypoints}

    true_points = [10, 10, 2, 20, 20, 1, 30, 30, 2, 0, 0, 0]
    truth = {
        "images": [IMAGE],
        "categories": [{"id": 1, "name": "zebra", "keypoints": list("abcd")}],
        "annotations": [entry(0, true_points), entry(200, [210, 10, 2] + [0] * 9)],
    }
    found = [entry(1, [13, 13, 1, 20, 29, 1, 41, 30, 1, 0, 0, 1]) | {"score": 1}]
    paths = write_json(tmp_path / "truth.json", truth), write_json(tmp_path / "found.json", found)
    score = stillmap_json("eval", *paths)["keypoints"]
    assert (score["labelled"], score["pck05"], score["pck10"]) == (4, 0.25, 0.5)
    assert score["pck10_on_found"] == pytest.approx(2 / 3)
    assert "0.250 at 0.05 and 0.500 at 0.1" in stillmap("eval", *paths).stdout


def test_takes_yolo_labels_and_results_by_the_names_of_their_classes(tmp_path):
    write_image(tmp_path / "set/images/000034.png", 200, 100)
    (tmp_path / "set/labels").mkdir()
    (tmp_path / "set/labels/000034.txt").write_text(
        "22 0.5 0.5 0.2 0.4\n0 0 0 0.1 0 0.1 0.5 0 0.5\n"
    )
    found = [
        {
            "image_id": 34,
            "category_id": 1,
            "category": "Zebra",
            "bbox": [80, 30, 40, 40],
            "score": 1,
        }
    ]
    score = stillmap_json("eval", tmp_path / "set", write_json(tmp_path / "found.json", found))
    assert {name: one["ap"] for name, one in score["boxes"]["classes"].items()} == {
        "person": 0,
        "zebra": 1,
    }
    found.append(found[0] | {"category": "okapi"})
    result = stillmap("eval", tmp_path / "set", write_json(tmp_path / "found.json", found))
    assert "lacks them: okapi." in result.stderr


@pytest.mark.parametrize(
    ("results", "message"),
    [
        ({}, "is no list of COCO results"),
        ([{"image_id": 99}], "found.json[0]: no labelled image has the id 99"),
        ([{"image_id": 20, "category_id": 1, "bbox": [1, 2, 3]}], "its bbox is not"),
        ([{"image_id": 20, "category_id": 1, "bbox": [1, 2, 3, 4]}], 'it lacks "score"'),
        (
            [
                {
                    "image_id": 20,
                    "category_id": 1,
                    "segmentation": {"size": [220, 300], "counts": "5"},
                }
            ],
            "do not add up",
        ),
        (json.loads("[" * 40 + "]" * 40), "nested deeper"),
    ],
)
def test_names_a_faulty_result(results, message, tmp_path):
    truth = write_json(tmp_path / "truth.json", random_case(0)[0])
    assert message in refusal("eval", truth, write_json(tmp_path / "found.json", results))
