"""Which topics a node listens to."""

import argparse
import functools
import re
from collections.abc import Callable
from typing import Any

from .._native import InputError, Role
from .process import require
from .topics import Follower, has_tf

IMAGES = ["sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage"]
INFO = ["sensor_msgs/msg/CameraInfo"]
TRANSFORMS = ["tf2_msgs/msg/TFMessage"]
# The types that each takes, and how many messages DDS keeps for it.
KINDS_AND_DEPTHS = {
    Role.IMAGE: (IMAGES, 10),
    Role.DEPTH: (IMAGES, 10),
    Role.RIGHT: (IMAGES, 10),
    Role.IMAGE_INFO: (INFO, 1),
    Role.DEPTH_INFO: (INFO, 1),
    Role.RIGHT_INFO: (INFO, 1),
    Role.LIDAR: (["sensor_msgs/msg/PointCloud2", "livox*/msg/CustomMsg"], 10),
    Role.IMU: (["sensor_msgs/msg/Imu"], 2000),
    Role.ODOMETRY: (["nav_msgs/msg/Odometry"], 500),
    Role.SCAN: (["sensor_msgs/msg/LaserScan", "sensor_msgs/msg/PointCloud2"], 10),
    Role.HEAD_IMU: (["sensor_msgs/msg/Imu"], 2000),
    Role.TF: (TRANSFORMS, 200),
    Role.TF_STATIC: (TRANSFORMS, 100),
}
INFO_ROLES = {Role.IMAGE: Role.IMAGE_INFO, Role.DEPTH: Role.DEPTH_INFO, Role.RIGHT: Role.RIGHT_INFO}
SENSOR_ROLES = [*INFO_ROLES, Role.LIDAR, Role.IMU, Role.ODOMETRY]
ROBOT_ROLES = [Role.IMAGE, Role.DEPTH, Role.ODOMETRY, Role.SCAN, Role.IMU, Role.HEAD_IMU]
TF_TOPICS = {Role.TF: "/tf", Role.TF_STATIC: "/tf_static"}


def choose_topics(node: Any, values: argparse.Namespace) -> dict[Role, str]:
    """With their full names, after any remapping."""
    given = {role: getattr(values, f"{role.name.lower()}_topic") for role in SENSOR_ROLES}
    _check_sensors({role for role, name in given.items() if name})
    return _completed(node, given | (TF_TOPICS if has_tf(node) else {}))


def choose_robot_topics(node: Any, values: argparse.Namespace) -> dict[Role, str]:
    """Likewise for a robot that is to be driven."""
    given = {role: getattr(values, f"{role.name.lower()}_topic") for role in ROBOT_ROLES}
    if not (given[Role.IMAGE] and given[Role.DEPTH] and given[Role.ODOMETRY]):
        raise InputError("set image_topic, depth_topic and odometry_topic. See --help.")
    if not has_tf(node):
        raise InputError("the sensors' extrinsics are read from TF, so install tf2_msgs.")
    for name in (values.command_topic, values.pan_topic):
        _resolve(node, name)
    return _completed(node, given | TF_TOPICS)


def follow(
    node: Any, topics: dict[Role, str], receive: Callable[[Role, str, bytes], None]
) -> dict[Role, Follower]:
    return {
        role: Follower(node, topic, *KINDS_AND_DEPTHS[role], functools.partial(receive, role))
        for role, topic in topics.items()
    }


def _completed(node: Any, given: dict[Role, str]) -> dict[Role, str]:
    topics = {role: _resolve(node, name) for role, name in given.items() if name}
    for role, info_role in INFO_ROLES.items():
        if role in topics:
            beside = re.sub(r"[^/]+(/compressed(Depth)?)?$", "camera_info", topics[role], count=1)
            topics[info_role] = _resolve(node, beside)
    return topics


def _check_sensors(roles: set[Role]) -> None:
    if (Role.IMAGE in roles) == (Role.LIDAR in roles):
        raise InputError("set either image_topic or lidar_topic. See --help.")
    if {Role.DEPTH, Role.RIGHT} <= roles:
        raise InputError("set depth_topic or right_topic, but not both.")
    if Role.LIDAR in roles and roles & {Role.DEPTH, Role.RIGHT}:
        raise InputError("depth_topic and right_topic go with image_topic, not with a LiDAR.")
    if Role.ODOMETRY in roles and not roles & {Role.LIDAR, Role.DEPTH, Role.RIGHT}:
        raise InputError("odometry_topic needs a sensor with a scale: depth, stereo or a LiDAR.")


def _resolve(node: Any, name: str) -> str:
    try:
        require("rclpy.validate_topic_name").validate_topic_name(name)
        return str(node.resolve_topic_name(name))
    except Exception:
        raise InputError(f"{name!r} is not a valid name for a topic.") from None
