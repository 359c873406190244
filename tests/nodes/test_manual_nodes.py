"""The manual's ROS 2 commands, and the files that come with the node."""

import re
import shlex
import sys
from xml.etree import ElementTree

import pytest
import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from ros_client import PROFILE, ROOT, pose_of, wait_until

from stillmap._ros import behaviour_node, explore_node, parameters

sys.path.append(str(ROOT / "tests/commands"))
from manual import blocks, commands, starts_node

SHARE = PROFILE.parent
COMMANDS = [command for _, block in blocks("sh") for command in commands(block)]


@pytest.mark.parametrize(
    "command", sorted({one for one in COMMANDS if one.startswith("stillmap ros")})
)
def test_each_node_starts_and_ends(start, command):
    node = start(*shlex.split(command)[1:])
    node.wait_for("Listening to")
    assert "Received" in node.stop()


def test_the_simulated_robot_follows_the_manuals_command(start, client):
    (block,) = (block for _, block in blocks("sh") if "ros2 topic pub" in block)
    for command in filter(starts_node, commands(block)):
        start(*shlex.split(command)[1:])
    *_, topic, kind, values = shlex.split(commands(block)[-1])
    assert kind == "geometry_msgs/msg/Twist"
    twist = Twist()
    for part, axes in yaml.safe_load(values).items():
        for axis, value in axes.items():
            setattr(getattr(twist, part), axis, value)
    answers = client.listen("/stillmap/odometry", Odometry)
    client.offer({topic: Twist})
    wait_until(
        lambda: client.send(topic, twist) or (answers and pose_of(answers[-1])[0, 3] > 0.5),
        pause=0.1,
    )
    assert answers[-1].twist.twist.linear.x == pytest.approx(twist.linear.x, abs=0.1)


def test_the_manuals_command_explores_the_simulated_house(start, client):
    (block,) = (block for _, block in blocks("sh") if "stillmap explore ros" in block)
    for command in commands(block):
        start(*shlex.split(command)[1:])
    wheels = client.listen("/robot/odometry", Odometry)
    wait_until(lambda: wheels and wheels[-1].twist.twist.angular.z > 0.5)


def test_the_launch_files_node_publishes_what_rviz_shows(start, client):
    launch = ElementTree.parse(SHARE / "stillmap.launch.xml").getroot()
    command = launch.find("executable").get("cmd")
    for argument in launch.iter("arg"):
        command = command.replace(f"$(var {argument.get('name')})", argument.get("default"))
    words = [word.replace("$(dirname)", str(SHARE)) for word in command.split()]
    start(*words[1:]).wait_for("Listening to /camera/camera/color/image_raw")
    start("ros", "--lidar-topic", "/points")

    displays = yaml.safe_load((SHARE / "stillmap.rviz").read_text())["Visualization Manager"][
        "Displays"
    ]
    for display in (one for one in displays if "Topic" in one):
        topic = display["Topic"]
        wait_until(lambda topic=topic: client.node.count_publishers(topic["Value"]))
        publisher = client.node.get_publishers_info_by_topic(topic["Value"])[0]
        shown = display["Class"].split("/")[1].replace("Map", "OccupancyGrid")
        assert publisher.topic_type.endswith(f"/{shown}")
        durability = topic["Durability Policy"].upper().replace(" ", "_")
        assert publisher.qos_profile.durability.name == durability


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        ("ros", parameters.PARAMETERS),
        ("exploring", behaviour_node.PARAMETERS + explore_node.EXPLORING.parameters),
    ],
)
def test_the_manual_lists_every_parameter(page, expected):
    table = (ROOT / f"docs/{page}.md").read_text().split("| Parameter |")[1].split("\n\n")[0]
    listed = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|[^|]*", table, re.MULTILINE)))
    assert sorted(listed) == sorted(parameter.name for parameter in expected)
