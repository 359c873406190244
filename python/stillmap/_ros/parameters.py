"""Nodes' parameters, each of which is also a flag, and those of the SLAM node."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._native import InputError
from .process import require


def text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError
    return value


def switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError
    return value


def integer(value: object) -> int:
    return int(str(value))


def number(value: object) -> float:
    return float(str(value))


def names(value: Any) -> list[str]:
    parts = value.split(",") if isinstance(value, str) else value
    return [str(part).strip() for part in parts if part != ""]


def numbers(value: object) -> list[float]:
    return [float(part) for part in names(value)]


EXPECTED: dict[object, str] = {
    text: "text",
    names: "names",
    switch: "true or false",
    integer: "a whole number",
}


@dataclass(frozen=True)
class Parameter:
    name: str
    parse: Callable[[Any], Any]
    default: object
    description: str


PARAMETERS = [
    Parameter("image_topic", text, "", "The colour, grey or left images"),
    Parameter("depth_topic", text, "", "Their depth"),
    Parameter("right_topic", text, "", "The right images of a stereo pair"),
    Parameter("lidar_topic", text, "", "A 3D LiDAR's scans, in place of images"),
    Parameter("imu_topic", text, "", "An IMU's samples"),
    Parameter("odometry_topic", text, "", "Odometry that predicts the motion"),
    Parameter("calib", text, "", "A calibration file, in place of CameraInfo and TF"),
    Parameter("intrinsics", numbers, "", "fx,fy,cx,cy[,k1,k2,p1,p2,k3], in place of CameraInfo"),
    Parameter("depth_scale", number, 0.0, "Units in a metre. Default: millimetres for 16 bits"),
    Parameter("body_box", numbers, "", "x0,y0,z0,x1,y1,z1 around the robot, in the LiDAR's frame"),
    Parameter("assume", names, "", "How to read what drivers do not agree on, such as rectified"),
    Parameter("map", text, "", "A saved map to start from. The file is only read"),
    Parameter("localize_only", switch, False, "Track in that map without changing it"),
    Parameter("map_id", integer, -1, "Which of its maps to localise in. Default: the largest"),
    Parameter("autosave", text, "", "A map file that is kept up to date"),
    Parameter("save_path", text, "map.stillmap", "Where ~/save_map writes. It can be changed"),
    Parameter("segmenter", text, "", "A YOLO network as an ONNX file, to find people"),
    Parameter("dynamic_classes", names, "", "What never enters the map. Default: person"),
    Parameter("map_frame", text, "map", "The frame of the poses and of the map"),
    Parameter("odom_frame", text, "", "Default: the robot's odom in TF, or else a new one"),
    Parameter("base_frame", text, "", "Default: the robot's base_link in TF, or else the sensor"),
    Parameter("publish_tf", switch, True, "Publish the transforms of REP 105"),
    Parameter("map_period", number, 2.0, "The least seconds between clouds and grids"),
    Parameter("queue_size", integer, 5, "Frames that may wait, beyond which the oldest is dropped"),
    Parameter("threads", integer, 0, "For tracking and adjustment. Default: all cores"),
]


def add_flags(parser: argparse.ArgumentParser, parameters: list[Parameter]) -> None:
    for one in parameters:
        options: dict[str, Any] = {"metavar": one.name.split("_")[-1].upper()}
        if one.parse is switch:
            options = {"action": argparse.BooleanOptionalAction if one.default else "store_true"}
        flag = "--" + one.name.replace("_", "-")
        parser.add_argument(flag, default=one.default, help=one.description, **options)


def declare(
    node: Any, flags: argparse.Namespace, parameters: list[Parameter]
) -> argparse.Namespace:
    """ROS's own arguments go before flags."""
    descriptor = require("rcl_interfaces.msg").ParameterDescriptor
    values = argparse.Namespace()
    for one in parameters:
        # Types are left open, since ROS would refuse 5000 for a real.
        described = descriptor(
            description=one.description, read_only=one.name != "save_path", dynamic_typing=True
        )
        value = node.declare_parameter(one.name, getattr(flags, one.name), described).value
        try:
            setattr(values, one.name, one.parse(value))
        except (TypeError, ValueError):
            raise InputError(
                f"{one.name} is {value!r}, but must be {EXPECTED.get(one.parse, 'numeric')}."
            ) from None
    return values
