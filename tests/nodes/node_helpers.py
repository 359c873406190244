import numpy as np
from geometry_msgs.msg import TransformStamped
from ros_client import image_of, info_of, matrix_of, stamped, time_of, wait_until
from sensor_msgs.msg import CameraInfo, Image
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

import stillmap

INTRINSICS = [220, 220, 159.5, 119.5]
ROVER = f"""
version: 1
seed: 3
duration: 120 s
world: {{kind: hall}}
groups: {{people: {{kind: walkers, count: 3}}}}
robots:
  rover:
    kind: differential
    max_turn_rate: 1 rad/s
    drive: {{mode: loop, speed: 0.4 m/s}}
    sensors:
      camera:
        {{kind: camera, size: [320, 240], intrinsics: {INTRINSICS}, rate: 10 Hz, baseline: 0.1,
         position: [0.1, 0, 0.7], angles: [0, 10 deg, 0]}}
      lidar: {{kind: lidar_3d, position: [0, 0, 0.9], beams: 400, rate: 5 Hz}}
      imu: {{kind: imu, position: [-0.1, 0, 0.2], rate: 120 Hz}}
      wheels: {{kind: odometry}}
"""
RGBD = ("--image-topic", "/rgb/image", "--depth-topic", "/depth/image")
RGBD_TOPICS = {"/rgb/camera_info": CameraInfo, "/rgb/image": Image, "/depth/image": Image}
UPRIGHT_FROM_OPTICAL = np.array([[0, 0, 1, 0], [-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, 0, 1]])


def frames_of(drive):
    return [message for message in drive[1] if isinstance(message, stillmap.Frame)]


def true_motion(simulation, name, first_ns, time_ns):
    start = simulation.true_pose(name, first_ns)
    return np.linalg.inv(start) @ simulation.true_pose(name, time_ns)


def send_rgbd(client, frame, offset_ns=0):
    time_ns = frame.time_ns + offset_ns
    client.send("/rgb/camera_info", stamped(info_of(frame.image, INTRINSICS), time_ns, "optical"))
    client.send("/rgb/image", stamped(image_of(frame.image), time_ns, "optical"))
    metres = frame.depth / np.float32(5000)
    client.send("/depth/image", stamped(image_of(metres), time_ns, "optical"))


def play_rgbd(client, frames, answers):
    """Each frame waits for the answer to the last, so that a slow machine drops none."""
    for frame in frames:
        count = len(answers)
        send_rgbd(client, frame)
        wait_until(lambda count=count: len(answers) > count)


def call(client, service):
    caller = client.node.create_client(Trigger, service)
    assert caller.wait_for_service(60)
    answer = caller.call_async(Trigger.Request())
    wait_until(answer.done)
    return answer.result()


def links_in(messages):
    """By parent and child, and then by time."""
    links = {}
    for link in (link for message in messages for link in message.transforms):
        matrix = matrix_of(link.transform.translation, link.transform.rotation)
        links.setdefault((link.header.frame_id, link.child_frame_id), {})[time_of(link)] = matrix
    return links


def transform_of(parent, child, matrix):
    link = stamped(TransformStamped(child_frame_id=child), 0, parent)
    place, turn = link.transform.translation, link.transform.rotation
    place.x, place.y, place.z = matrix[:3, 3]
    turn.w = np.sqrt(np.trace(matrix)) / 2
    turn.x, turn.y, turn.z = (matrix - matrix.T)[[2, 0, 1], [1, 2, 0]] / (4 * turn.w)
    return TFMessage(transforms=[link])


def points_in(cloud):
    return np.frombuffer(cloud.data, "<f4").reshape(cloud.width, -1)[:, :3]


def cells_at(grid, places):
    origin = matrix_of(grid.info.origin.position, grid.info.origin.orientation)
    cells = np.array(grid.data).reshape(grid.info.height, grid.info.width)
    column, row, _ = (
        ((places - origin[:3, 3]) @ origin[:3, :3] // grid.info.resolution).astype(int).T
    )
    return cells[row, column]
