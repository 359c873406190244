"""The simulator's ground truth agrees with itself, read as a user would read it."""

import numpy as np
import pytest
from evo.core.transformations import quaternion_matrix
from helpers import stillmap_json
from PIL import Image
from scipy.ndimage import binary_erosion, laplace, map_coordinates
from sim_helpers import (
    calibration_of,
    files_of,
    flow_of,
    image,
    labels,
    points_of,
    pose_of,
    project,
    simulate,
    transform,
    world_of,
)


def sample(values, pixels, order=1):
    where = np.nan_to_num([pixels[..., 1], pixels[..., 0]], nan=-9)
    return map_coordinates(values, where, order=order, cval=np.nan)


def grid_of(values):
    return np.dstack(np.indices(values.shape[:2])[::-1])


def in_later_frame(crowd, first, later):
    later_from_first = np.linalg.inv(pose_of(crowd, later)) @ pose_of(crowd, first)
    return transform(later_from_first, points_of(crowd, first))


def test_depth_reprojects_between_frames(crowd):
    moved = in_later_frame(crowd, 2, 7)
    pixels = project(crowd, moved)
    # Inverse depth is linear across a flat surface, so it interpolates exactly.
    error = np.abs(1 / sample(1 / points_of(crowd, 7)[..., 2], pixels) - moved[..., 2])
    # Depth cannot be interpolated across an edge, nor compared where something else is in front.
    same = sample(image(crowd, "instances", 7), pixels).round(6) == image(crowd, "instances", 2)
    bend = np.abs(laplace(1 / points_of(crowd, 7)[..., 2]))
    is_flat = sample(bend, pixels) * moved[..., 2] ** 2 < 0.002
    error = error[same & is_flat & (image(crowd, "moving", 2) == 0) & np.isfinite(error)]
    assert np.nanmedian(np.linalg.norm(pixels - grid_of(pixels), axis=2)) > 10
    assert error.size > 10_000
    assert np.median(error) < 0.0002
    assert np.mean(error < 0.001) > 0.99


@pytest.mark.parametrize("frame", [1, 8])
def test_flow_warps_the_next_image_onto_this_one(crowd, frame):
    grey, next_grey = (image(crowd, "rgb", f).mean(2) for f in (frame, frame + 1))
    pixels = grid_of(grey) + flow_of(crowd, frame)
    visible = image(crowd, "occluded", frame) == 0
    moving = image(crowd, "moving", frame)
    shifts = [(0, 0), (0.25, 0), (-0.25, 0), (0, 0.25), (0, -0.25)]
    errors = np.array([np.abs(sample(next_grey, pixels + shift) - grey) for shift in shifts])
    for part in (moving == 0, moving == 255):
        inner = binary_erosion(part & visible) & np.isfinite(errors).all(0)
        assert inner.sum() > 3000
        assert errors[:, inner].mean(1).argmin() == 0
        assert errors[0, inner].mean() < np.abs(next_grey - grey)[inner].mean() / 4

    same = sample(image(crowd, "instances", frame + 1), pixels, 0) == image(
        crowd, "instances", frame
    )
    assert same[visible].mean() > 0.98
    assert same[~visible].mean() < 0.4


def test_the_moving_mask_is_where_flow_is_not_the_cameras(crowd):
    flow = flow_of(crowd, 4)
    own = np.linalg.norm(grid_of(flow) + flow - project(crowd, in_later_frame(crowd, 4, 5)), axis=2)
    moving = image(crowd, "moving", 4)
    assert np.nanmax(own[moving == 0]) < 0.01
    assert np.nanpercentile(own[moving == 255], 2) > 0.02
    assert labels(crowd, 4)["cover"] == pytest.approx(np.mean(moving > 0), abs=1e-6)


def test_normals_are_those_of_the_depth(crowd):
    points = points_of(crowd, 0)
    from_depth = np.cross(
        points[6:, 3:-3] - points[:-6, 3:-3], points[3:-3, 6:] - points[3:-3, :-6]
    )
    from_depth /= np.linalg.norm(from_depth, axis=2, keepdims=True)
    # Pillow gives the upper 8 of the 16 bits.
    normals = (image(crowd, "normals", 0)[3:-3, 3:-3] + 0.5) / 128 - 1
    assert np.nanmedian((from_depth * normals).sum(2)) > 0.995


def test_the_right_image_is_shifted_by_the_disparity(crowd):
    calibration = calibration_of(crowd)
    left, right = (image(crowd, stream, 0).mean(2) for stream in ("rgb", "right"))
    disparity = (
        calibration["intrinsics"][0] * calibration["baseline"] / points_of(crowd, 0)[..., 2:]
    )

    def error(share):
        return np.nanmedian(
            np.abs(sample(right, grid_of(left) - share * disparity * [1, 0]) - left)
        )

    assert error(1) < 1
    assert error(1) < 0.7 * min(error(0.9), error(1.1))


def test_masks_boxes_and_skeletons_fit_together(crowd):
    world, frame = world_of(crowd), 6
    instances, classes = image(crowd, "instances", frame), image(crowd, "classes", frame)
    points = transform(pose_of(crowd, frame), points_of(crowd, frame))
    people = 0
    for thing in labels(crowd, frame)["things"]:
        body, clothes = instances == thing["id"], instances == thing["id"] + 1
        assert set(classes[body]) <= {world["classes"][thing["class"]]}
        assert set(classes[clothes]) <= {world["classes"]["clothes"]}
        y, x = np.nonzero(body | clothes)
        assert thing["pixels"] == len(x)
        assert thing["tight"] == [x.min(), y.min(), x.max() + 1, y.max() + 1]

        box = thing["box"]
        axes = quaternion_matrix(np.roll(box["rotation"], 1))[:3, :3]
        half = np.array(box["size"]) / 2
        assert not (np.abs((points[y, x] - box["centre"]) @ axes) > half + 0.002).any()
        if thing["class"] == "person":
            people += 1
            assert clothes.any() or len(x) < 500
            row = np.loadtxt(crowd / f"movers/{thing['id']}.csv", delimiter=",", skiprows=1)[
                2 * frame
            ]
            joints = (row[9:].reshape(17, 3) - box["centre"]) @ axes
            assert (np.abs(joints) < half).all()
            assert np.ptp(joints[:, 2]) > 1.2
    assert people >= 2


def test_a_loose_box_bounds_the_posed_vertices(tmp_path):
    out = tmp_path / "one"
    simulate(
        out,
        """
duration: 0.1
world: {kind: hall, clutter: no}
truth: {vertices: yes}
groups: {one: {kind: posed, position: [-3, 3.9, 0], clips: [wave]}}
robots: {r: {start: [0.4, 3.5, 1], start_yaw: 180 deg, drive: {mode: hold},
  sensors: {c: {kind: camera}}}}
""",
    )
    (person,) = (thing for thing in labels(out, 2)["things"] if thing["class"] == "person")
    header, data = files_of(out, f"movers/{person['id']}")[2].read_bytes().split(b"end_header\n")
    count = int(header.split(b"element vertex ")[1].split()[0])
    vertices = np.frombuffer(data, "<f4", 3 * count).reshape(-1, 3)
    pixels = project(out, transform(np.linalg.inv(pose_of(out, 2)), vertices)) + 0.5
    assert person["loose"] == pytest.approx([*pixels.min(0), *pixels.max(0)], abs=0.6)
    # A column hides one side.
    assert person["tight"][0] > person["loose"][0] + 10

    swept = np.frombuffer(
        (out / f"movers/{person['id']}_swept.stl").read_bytes(), "(4,3)<f4,<u2", offset=84
    )["f0"][:, 1:].reshape(-1, 3)
    assert (swept.min(0) - 0.002 <= vertices.min(0)).all()
    assert (swept.max(0) + 0.002 >= vertices.max(0)).all()


def test_lidar_points_lie_on_the_occupancy_grid(crowd):
    folder = crowd / "robots/drone/lidar"
    data = files_of(folder, "scans")[0].read_bytes().split(b"DATA binary\n")[1]
    scan = np.frombuffer(data, "3<f4,<f4,<f4,<u2,<u2,u1")
    truth = np.loadtxt(folder / "groundtruth.txt")
    rows = truth[np.rint(scan["f2"] * 60).astype(int)]
    turns = np.array([quaternion_matrix(np.roll(row[4:], 1))[:3, :3] for row in rows])
    points = np.einsum("nij,nj->ni", turns, scan["f0"]) + rows[:, 1:4]
    still = {thing["id"] for thing in world_of(crowd)["objects"] if thing["class"] != "ground"}
    low = (points[:, 2] > 0.15) & (points[:, 2] < 0.9) & (np.abs(points[:, :2]) < [10, 7.5]).all(1)
    points = points[low & np.isin(scan["f4"], list(still)) & (scan["f5"] == 0)]

    grid = np.asarray(Image.open(crowd / "world/occupancy.pgm"))[::-1]
    origin = (crowd / "world/occupancy.yaml").read_text().split("origin: [")[1].split(",")[:2]
    x, y = ((points[:, :2] - np.array(origin, float)) / 0.05).astype(int).T
    assert len(x) > 100
    assert (~binary_erosion(grid != 0, iterations=2))[y, x].mean() > 0.97
    assert np.mean(grid == 254) > 0.75


def test_run_opens_a_recording_as_it_is(crowd, tmp_path):
    score = stillmap_json("run", crowd, "-o", tmp_path)["score"]
    assert score["tracking_rate"] == 1
    assert score["ate_rmse"] < 0.01


# GRADE's mean speeds (x, y, z, roll, pitch, yaw), dynamic frames of 1800, and cover. The roll and
# pitch that it lists for DH came from a collision.
PUBLISHED = {
    "s": (0.259, 0.236, 0.114, 0.213, 0.228, 0.435, 0, 0),
    "sh": (0.304, 0.254, 0.047, 0, 0, 0.426, 0, 0),
    "d": (0.293, 0.264, 0.127, 0.288, 0.269, 0.422, 1196, 0.1001),
    "dh": (0.255, 0.185, 0.046, 0, 0, 0.476, 959, 0.0806),
    "f": (0.244, 0.239, 0.139, 0.189, 0.184, 0.436, 1247, 0.1155),
    "fh": (0.084, 0.091, 0.014, 0, 0, 0.444, 1800, 0.3406),
    "wo": (0.224, 0.249, 0.103, 0.214, 0.220, 0.416, 1763, 0.1794),
    "woh": (0.275, 0.255, 0.086, 0, 0, 0.433, 1181, 0.1133),
}


@pytest.mark.long
@pytest.mark.parametrize("preset", PUBLISHED)
def test_presets_have_the_published_speeds_and_coverage(preset, tmp_path):
    out = tmp_path / preset
    small = "robots: {drone: {sensors: {camera: {rate: 6, size: [64, 48]}}}}"
    (robot,) = simulate(out, f"base: {preset}\nseed: 21\ntruth: {{masks: no}}\n{small}")["robots"]
    camera = robot["sensors"][0]
    measured = (*robot["mean_speeds"][:6], 5 * camera["dynamic_frames"], camera["cover"])
    assert measured == pytest.approx(PUBLISHED[preset], rel=0.25)
    assert robot["collisions"] == 0
    black = sum(not image(out, "rgb", frame).any() for frame in range(144, 210))
    assert black in ((9, 10, 11) if preset.startswith("wo") else (0,))
