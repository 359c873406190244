"""Trains on simulated images, scores on simulated and real ones, and rewrites the docs' tables.

It needs the extra `train`. Data sets and trainings that are in FOLDER are kept, or resumed.
"""

import argparse
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from doc_tables import table
from measures import Summary, stillmap
from regenerate import rewrite

PEOPLE_IMAGES, HERD_IMAGES, TEST_IMAGES = 3200, 960, 300
TEST_SEED = 101
# Of the photographs with people, in the order of their names. The rest are for testing.
FEW_REAL = 20
CROPS, FEW_CROPS = 100_000, 20_000
ZEBRA_CROPS, SHORT_CROPS = 150_000, 32_000
PERSON, ZEBRA = "0", "22"
PETS_SIZE = {"width": 768, "height": 576}
LARGEST_HERD = 250
RECIPE = ["Images", "Crops", "CPU minutes"]


@dataclass
class Workshop:
    folder: Path
    threads: list[str]

    def dataset(self, preset: str, images: int, seed: int = 1) -> Path:
        output = self.folder / f"{preset}_{seed}"
        if not (output / "contact_sheet.jpg").exists():
            stillmap("sim", "dataset", preset, "-o", output, f"--images={images}", f"--seed={seed}")
        return output

    def train(self, name: str, task: str, crops: int, *words: str | Path) -> tuple[Path, list[str]]:
        """Also gives the cells under RECIPE."""
        run = stillmap(
            "train", task, *words, "-o", self.folder / name, f"--crops={crops}", *self.threads
        )
        images = " + ".join(map(str, run["images"]))
        return (
            self.folder / name / "model.onnx",
            [images, str(crops), f"{run['cpu_seconds'] / 60:.0f}"],
        )

    def score(
        self, truth: Path, model: Path, *flags: str | Path, images: Path | None = None
    ) -> Summary:
        output = self.folder / "found" / f"{model.parent.name}_{truth.stem}"
        if not (output / "results.json").exists():
            stillmap(
                "detect", images or truth, "--model", model, *flags, "-o", output, *self.threads
            )
        most = [f"--max-detections={LARGEST_HERD}"] if "--pose" in flags else []
        return stillmap("eval", truth, output / "results.json", *most)

    def subset(self, name: str, labels: list[Path]) -> Path:
        """Of a YOLO data set, by links."""
        for path in labels:
            for original in (path, path.parents[1] / "images" / f"{path.stem}.jpg"):
                link = self.folder / name / original.parent.name / original.name
                link.parent.mkdir(parents=True, exist_ok=True)
                link.unlink(missing_ok=True)
                link.symlink_to(original.resolve())
        return self.folder / name


def showing(coco: Path, number: str) -> list[Path]:
    labels = sorted(coco.glob("labels/*.txt"))
    return [
        one
        for one in labels
        if number in (line.split()[0] for line in one.read_text().splitlines())
    ]


def pets_as_coco(pets: Path, path: Path) -> Path:
    rows = np.loadtxt(pets / "gt.txt", delimiter=",")
    size = list(PETS_SIZE.values())
    labels = []
    for frame, _, *box in rows[:, :6].tolist():
        corners = (np.cumsum(np.reshape(box, (2, 2)), 0) - 1).clip(0, size)
        bbox = [*corners[0], *(corners[1] - corners[0])]
        labels.append({"image_id": int(frame), "category_id": 1, "bbox": bbox})
    images = [{"id": frame + 1, **PETS_SIZE} for frame in range(int(rows[:, 0].max()))]
    categories = [{"id": 1, "name": "person"}]
    path.write_text(json.dumps({"images": images, "annotations": labels, "categories": categories}))
    return path


def precisions(score: Summary, name: str, outline: str = "boxes") -> list[str]:
    """AP50, and AP."""
    own = score[outline] and score[outline]["classes"][name]
    return [f"{own[key]:.3f}" if own else "" for key in ("ap50", "ap")]


def people(shop: Workshop, coco: Path, pets: Path, crowd: Path) -> dict[str, str]:
    simulated = shop.dataset("people", PEOPLE_IMAGES)
    photos = showing(coco, PERSON)
    few, unseen = shop.subset("few", photos[:FEW_REAL]), shop.subset("unseen", photos[FEW_REAL:])
    models = {"Simulated": shop.train("person", "segmenter", CROPS, simulated)}
    models["Real"] = shop.train("real", "segmenter", FEW_CROPS, few, "--classes=person")
    tuning: list[str | Path] = [simulated, few, "--shares=3,1", "--from", shop.folder / "person"]
    models["Simulated, then both"] = shop.train("both", "segmenter", FEW_CROPS, *tuning)
    truth = pets_as_coco(pets, shop.folder / "pets.json")
    rows = []
    for name, (model, recipe) in models.items():
        on_coco = shop.score(unseen, model)
        scores = [shop.score(truth, model, images=pets / "video.mp4"), on_coco]
        rows.append(
            [
                name,
                *recipe,
                *(precisions(one, "person")[0] for one in scores),
                precisions(on_coco, "person", "masks")[0],
            ]
        )
    own = shop.score(simulated, models["Simulated"][0])
    return {
        "training-people-real": table(
            ["Trained on", *RECIPE, "AP50 on PETS", "AP50 on COCO", "Mask AP50 on COCO"], rows
        ),
        "training-people-simulated": table(
            ["Box AP50", "Box AP", "Mask AP50", "Mask AP"],
            [precisions(own, "person") + precisions(own, "person", "masks")],
        ),
        "training-crowd": effect_on(crowd, shop.folder / "crowd", models["Simulated"][0]),
    }


def effect_on(crowd: Path, output: Path, model: Path) -> str:
    rows = []
    for motion, uses_model in (
        ("off", False),
        ("weighted", False),
        ("weighted", True),
        ("mask", True),
    ):
        flags = ["--segmenter", str(model)] * uses_model
        stillmap("run", crowd, "-o", output, f"--motion={motion}", *flags)
        score = stillmap("eval", crowd / "groundtruth.txt", output / "trajectory.txt")
        figures = [f"{score['ate_rmse']:.4f}", f"{score['tracking_rate']:.3f}"]
        rows.append([f"`{motion}`", "Ours" if uses_model else "None", *figures])
    return table(["`--motion`", "Segmenter", "ATE, m", "Tracking rate"], rows)


def without_crops(herd: Path) -> Path:
    coco = json.loads((herd / "annotations/train.json").read_text())
    coco["images"] = [image for image in coco["images"] if not image["is_crop"]]
    kept = {image["id"] for image in coco["images"]}
    coco["annotations"] = [label for label in coco["annotations"] if label["image_id"] in kept]
    path = herd / "annotations/whole_frames.json"
    path.write_text(json.dumps(coco))
    return path


def zebras(shop: Workshop, coco: Path) -> dict[str, str]:
    herd, unseen = shop.dataset("herd", HERD_IMAGES), shop.dataset("herd", TEST_IMAGES, TEST_SEED)
    photos = shop.subset("photos", showing(coco, ZEBRA))
    pose, pose_recipe = shop.train("pose", "pose", CROPS, herd)
    detectors = {
        "The default": shop.train("zebra", "detector", ZEBRA_CROPS, herd),
        "Shorter": shop.train("zebra_short", "detector", SHORT_CROPS, herd),
        "The same without crop-and-scale": shop.train(
            "zebra_whole", "detector", SHORT_CROPS, without_crops(herd)
        ),
    }
    model, recipe = detectors["The default"]
    # No network has seen this seed, so its larger split serves.
    score = shop.score(unseen / "annotations/train.json", model, "--pose", pose)
    simulated = {
        "Detector's CPU minutes": recipe[-1],
        **dict(zip(("AP50", "AP"), precisions(score, "zebra"), strict=True)),
        "Pose network's CPU minutes": pose_recipe[-1],
        "PCK@0.05": f"{score['keypoints']['pck05']:.3f}",
        "PCK@0.1": f"{score['keypoints']['pck10']:.3f}",
        "PCK@0.1 on detected animals": f"{score['keypoints']['pck10_on_found']:.3f}",
    }
    real = [
        [name, *recipe, *precisions(shop.score(photos, model), "zebra")]
        for name, (model, recipe) in detectors.items()
    ]
    return {
        "training-zebras-simulated": table(list(simulated), [list(simulated.values())]),
        "training-zebras-real": table(["Detector", *RECIPE, "AP50", "AP"], real),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("subject", choices=["people", "zebras"])
    parser.add_argument("--coco", type=Path, required=True, help="with YOLO's images/ and labels/")
    parser.add_argument("--pets", type=Path, help="a folder with video.mp4 and gt.txt")
    parser.add_argument("--crowd", type=Path, help="rgbd_bonn_crowd")
    parser.add_argument("--threads", type=int, default=1, help="for each training. Default: 1")
    options = parser.parse_args()
    shop = Workshop(options.folder, [f"--threads={options.threads}"])
    if options.subject == "zebras":
        rewrite(zebras(shop, options.coco))
    elif options.pets and options.crowd:
        rewrite(people(shop, options.coco, options.pets, options.crowd))
    else:
        parser.error("people needs --pets and --crowd")


if __name__ == "__main__":
    main()
