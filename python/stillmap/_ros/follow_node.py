"""`stillmap follow ros`: a ROS 2 robot follows one person."""

import argparse
import math

from .. import _native
from .._native import InputError
from .behaviour_node import Behaviour, run_behaviour
from .parameters import Parameter, numbers, text


def make_core(
    robot: _native.RobotSettings, values: argparse.Namespace, folder: str
) -> _native.FollowNode:
    if not values.segmenter:
        raise InputError("set segmenter to a YOLO network's ONNX file.")
    if bool(values.palm_detector) != bool(values.hand_landmarks):
        raise InputError("gestures need both palm_detector and hand_landmarks.")
    if len(values.target) not in (0, 2) or not all(map(math.isfinite, values.target)):
        raise InputError("target: expected X,Y in pixels from the top left, such as 320,240.")
    models = values.segmenter, values.embedder, values.palm_detector, values.hand_landmarks
    return _native.FollowNode(robot, *models, values.reid, values.target, folder)


FOLLOWING = Behaviour(
    command="follow",
    activity="Following",
    purpose="Let a ROS 2 robot follow one person.",
    example="--image-topic /color/image_raw --depth-topic /depth/image_raw --segmenter yolox.onnx",
    parameters=[
        Parameter("segmenter", text, "", "A YOLO network as an ONNX file, to find people"),
        Parameter("embedder", text, "", "Such as OSNet, to tell them apart"),
        Parameter("palm_detector", text, "", "MediaPipe's, for gestures"),
        Parameter("hand_landmarks", text, "", "Likewise"),
        Parameter("reid", text, "continual", "As for `stillmap follow`"),
        Parameter("target", numbers, "", "X,Y in the first image. Default: the nearest person"),
    ],
    make_core=make_core,
    printed=("outcome", "seconds", "distance", "frames", "frames_with_target"),
    outputs={"target": ("~/target", "geometry_msgs/msg/PoseStamped", 10, False)},
)

if __name__ == "__main__":
    run_behaviour(FOLLOWING)
