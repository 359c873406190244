import base64
import hashlib
import io
import json

import numpy as np
import yaml
from evo.tools import file_interface
from helpers import stillmap_json
from PIL import Image

SMALL_CROWD = """
base: crowd
seed: 5
duration: 1 s
groups: {people: {count: 4}, flying: {kind: flying, count: 2}, standing: {kind: posed}}
truth: {flow: true, normals: true}
robots:
  drone:
    drive: {speed: 0.4, turn_rate: 0.45 rad/s, tilt_rate: 0.3 rad/s}
    sensors:
      camera: {size: [320, 240], rate: 15 Hz, baseline: 0.1}
      lidar: {kind: lidar_3d, beams: 200, rate: 5 Hz}
      odometry: {kind: odometry}
"""


def write_scenario(path, text):
    path.write_text(f"version: 1\n{text}")
    return path


def simulate(folder, text, *flags):
    scenario = write_scenario(folder.with_suffix(".yaml"), text)
    return stillmap_json("sim", "run", scenario, "-o", folder, *flags)


def digests(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(f.relative_to(folder)): hashlib.sha256(f.read_bytes()).hexdigest() for f in files}


def files_of(folder, stream):
    return sorted((folder / stream).iterdir())


def image(folder, stream, frame):
    return np.asarray(Image.open(files_of(folder, stream)[frame])).astype(float)


def labels(folder, frame):
    return json.loads(files_of(folder, "labels")[frame].read_text())


def world_of(folder):
    return json.loads((folder / "world/world.json").read_text())


def flow_of(folder, frame):
    data = files_of(folder, "flow")[frame].read_bytes()
    assert np.frombuffer(data, "<f4", 1)[0] == 202021.25
    width, height = np.frombuffer(data, "<i4", 2, 4)
    return np.frombuffer(data, "<f4", offset=12).reshape(height, width, 2)


def calibration_of(folder):
    return yaml.safe_load((folder / "calibration.yaml").read_text())


def pose_of(folder, frame):
    """As a tool for TUM recordings would find it."""
    truth = file_interface.read_tum_trajectory_file(folder / "groundtruth.txt")
    stamp = np.loadtxt(folder / "depth.txt", usecols=0, ndmin=1)[frame]
    return truth.poses_se3[list(truth.timestamps).index(stamp)]


def points_of(folder, frame):
    """In the camera's frame, with NaN where there is no depth."""
    calibration = calibration_of(folder)
    fx, fy, cx, cy = calibration["intrinsics"]
    z = image(folder, "depth", frame) / calibration["depth_scale"]
    z[z == 0] = np.nan
    y, x = np.indices(z.shape)
    return np.dstack([(x - cx) / fx * z, (y - cy) / fy * z, z])


def transform(pose, points):
    return points @ pose[:3, :3].T + pose[:3, 3]


def project(folder, points):
    fx, fy, cx, cy = calibration_of(folder)["intrinsics"]
    return points[..., :2] / points[..., 2:] * [fx, fy] + [cx, cy]


def gltf_figure():
    """A textured square, 1 m a side, that stands in z = 0 with a hole in its top left quarter.

    In one second the clip Lean moves the bone of its top edge 0.5 m forwards, and the clip Grow
    morphs that edge 1 m up.
    """
    model = {"asset": {"version": "2.0"}, "buffers": [], "bufferViews": [], "accessors": []}

    def uri(data, kind="application/octet-stream"):
        return f"data:{kind};base64,{base64.b64encode(data).decode()}"

    def add(values, kind, dtype="<f4"):
        array = np.array(values, dtype).reshape(len(values), -1)
        index = len(model["accessors"])
        model["buffers"].append({"byteLength": array.nbytes, "uri": uri(array.tobytes())})
        model["bufferViews"].append({"buffer": index, "byteLength": array.nbytes})
        model["accessors"].append(
            {"bufferView": index, "componentType": 5126 if dtype == "<f4" else 5123, "type": kind}
            | {"count": len(array), "min": array.min(0).tolist(), "max": array.max(0).tolist()}
        )
        return index

    def clip(name, node, path, values, kind):
        sampler = {"input": add([0, 1], "SCALAR"), "output": add(values, kind)}
        channel = {"sampler": 0, "target": {"node": node, "path": path}}
        return {"name": name, "samplers": [sampler], "channels": [channel]}

    texels = np.zeros((16, 16, 4), np.uint8)
    texels[:8, 8:], texels[8:] = (255, 0, 0, 255), (0, 0, 255, 255)
    png = io.BytesIO()
    Image.fromarray(texels).save(png, "png")
    primitive = {
        "attributes": {
            "POSITION": add([[-0.5, 0, 0], [0.5, 0, 0], [0.5, 1, 0], [-0.5, 1, 0]], "VEC3"),
            "TEXCOORD_0": add([[0, 1], [1, 1], [1, 0], [0, 0]], "VEC2"),
            "JOINTS_0": add([[0, 0, 0, 0]] * 2 + [[1, 0, 0, 0]] * 2, "VEC4", "<u2"),
            "WEIGHTS_0": add([[1, 0, 0, 0]] * 4, "VEC4"),
        },
        "indices": add([0, 1, 2, 0, 2, 3], "SCALAR", "<u2"),
        "targets": [{"POSITION": add([[0, 0, 0]] * 2 + [[0, 1, 0]] * 2, "VEC3")}],
        "material": 0,
    }
    lowered = np.eye(4)
    lowered[3, 1] = -1
    finish = {"baseColorTexture": {"index": 0}, "metallicFactor": 0}
    model |= {
        "images": [{"uri": uri(png.getvalue(), "image/png")}],
        "textures": [{"source": 0}],
        "materials": [{"pbrMetallicRoughness": finish, "alphaMode": "MASK"}],
        "meshes": [{"primitives": [primitive]}],
        "skins": [{"joints": [1, 2], "inverseBindMatrices": add([np.eye(4), lowered], "MAT4")}],
        "nodes": [
            {"name": "sheet", "mesh": 0, "skin": 0},
            {"name": "foot", "children": [2]},
            {"name": "top", "translation": [0, 1, 0]},
        ],
        "scenes": [{"nodes": [0, 1]}],
        "scene": 0,
        "animations": [
            clip("Lean", 2, "translation", [[0, 1, 0], [0, 1, 0.5]], "VEC3"),
            clip("Grow", 0, "weights", [0, 1], "SCALAR"),
        ],
    }
    return json.dumps(model)


def obj_room():
    """8 x 6 x 3 m, in centimetres with z up, far from the origin, with a crate in one corner."""
    boxes = {
        "Floor_01": ((1000, 0, 180), (1800, 600, 200)),
        "shell": ((1000, 0, 190), (1800, 600, 500)),
        "thing7": ((1020, 20, 200), (1100, 100, 280)),
    }
    faces = [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)]
    lines = []
    for name, box in boxes.items():
        lines.append(f"o {name}")
        lines += [f"v {box[i & 1][0]} {box[i >> 1 & 1][1]} {box[i >> 2][2]}" for i in range(8)]
        lines += ["f " + " ".join(str(i - 8) for i in face) for face in faces]
    return "\n".join(lines) + "\n"


# The camera faces the figure from 2 m away.
FIGURE_IN_ROOM = """
duration: 0.6 s
world:
  kind: file
  file: room.obj
  scale: 0.01
  up: z
  classes: {shell: {class: wall}, thing: {class: crate}}
groups:
  figure: {kind: posed, models: [figure.gltf], clips: [CLIP], position: [0, 0, 0], class: sign}
robots:
  r:
    start: [2, 0, 0.5]
    start_yaw: 180 deg
    drive: {mode: hold}
    sensors: {c: {kind: camera, rate: 5 Hz, size: [100, 100], intrinsics: [60, 60, 50, 50]}}
"""


def write_assets(folder):
    (folder / "room.obj").write_text(obj_room())
    (folder / "figure.gltf").write_text(gltf_figure())
