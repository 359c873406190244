"""Puts data, a network and its files together, for each task."""

from argparse import Namespace
from functools import partial

import torch

from stillmap._train import crops, files, pose
from stillmap._train.data import InputError, Photo, Subject
from stillmap._train.detector import Detector
from stillmap._train.fitting import Batches, fit

# Half of VGA, and about the largest crop: `run` then costs little, and `detect` tiles.
DETECTOR_INPUT = (320, 256)
FINE_TUNING_PACE = 0.15


def train(options: Namespace, subject: Subject, sets: list[list[Photo]]) -> dict[str, float]:
    torch.set_num_threads(options.threads)
    torch.manual_seed(options.seed)
    shares = [share / sum(options.shares) for share in options.shares]
    description = {"task": options.task, "classes": subject.classes, "keypoints": []}
    network: Detector | pose.PoseNetwork
    if options.task == "pose":
        portraits = [pose.portraits_of(photos) for photos in sets]
        for path, own in zip(options.data, portraits, strict=True):
            if not own:
                raise InputError(f"{path} has none of the keypoints of {subject.classes[0]}.")
        network = pose.PoseNetwork(len(subject.keypoints))
        batches = Batches(
            partial(pose.pose_batch, portraits, shares, subject.mirrored()),
            options.seed,
            -(-options.crops // pose.BATCH),
        )
        description["keypoints"] = subject.keypoints
        size, metadata = (pose.SIDE, pose.SIDE), pose_metadata(subject)
    else:
        has_masks = options.task == "segmenter"
        network = Detector(len(subject.classes), has_masks)
        batches = Batches(
            partial(crops.detection_batch, sets, shares, has_masks),
            options.seed,
            -(-options.crops // crops.BATCH),
        )
        size = DETECTOR_INPUT
        metadata = {"task": "segment" if has_masks else "detect", "names": repr(subject.classes)}
    if options.start:
        files.load_weights(network, description, options.start / "weights.pt")
    pace = FINE_TUNING_PACE if options.start else 1
    times = fit(network, batches, pace, options.threads, options.output / "checkpoint.pt")
    files.write_weights(network, description, options.output / "weights.pt")
    files.write_onnx(network, size, metadata, options.output / "model.onnx")
    return {"parameters": sum(one.numel() for one in network.parameters()), **times}


def pose_metadata(subject: Subject) -> dict[str, str]:
    return {
        "task": "pose",
        "stillmap_pose_format": "1",
        "class": subject.classes[0],
        "keypoints": repr(subject.keypoints),
        "mirrored": " ".join(map(str, subject.mirrored())),
        "limbs": " ".join(str(end) for limb in subject.limbs for end in limb),
    }
