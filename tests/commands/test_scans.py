"""Points, their times and their intensities, in each form that LiDARs and tools give them."""

import numpy as np
import pytest
from bag_helpers import SECOND, our_values
from bag_writer import open_bag
from helpers import stillmap_json
from plyfile import PlyData, PlyElement
from pypcd4 import Encoding, PointCloud

STAMP = 1_700_000_000 * SECOND + 123
COUNT = 60
XYZ = np.random.default_rng(2).uniform(-20, 20, (COUNT, 3)).astype("f4")
XYZ[5], XYZ[9, 1] = 0, np.nan
KEPT = np.delete(np.arange(COUNT), [5, 9])
# A third of a turn at 10 Hz: the times must be the real ones, and not spread over a whole period.
NANOSECONDS = np.arange(COUNT) * 500_000
INTENSITY = np.arange(COUNT) * 4


def points_with(order="<", aligned=False, **fields):
    columns = {**fields, "z": XYZ[:, 2].astype("f8"), "x": XYZ[:, 0], "y": XYZ[:, 1]}
    points = np.zeros(
        COUNT,
        np.dtype(
            [(name, order + values.dtype.str[1:]) for name, values in columns.items()],
            align=aligned,
        ),
    )
    for name, values in columns.items():
        points[name] = values
    return points


def check(rows, seconds=NANOSECONDS / 1e9):
    rows = np.array(rows)
    assert rows[:, :3] == pytest.approx(XYZ[KEPT], abs=1e-5)
    assert rows[:, 3] == pytest.approx(INTENSITY[KEPT])
    assert rows[:, 4] == pytest.approx(seconds[KEPT], abs=1e-6)


def scan_of(tmp_path, kind, write):
    with open_bag(tmp_path / "a", kind) as bag:
        write(bag)
    return our_values("bag", tmp_path / "a")["/points"][0]


@pytest.mark.parametrize(
    ("name", "times", "start"),
    [
        ("t", NANOSECONDS.astype("u4"), 0),
        ("offset_time", NANOSECONDS.astype("i4"), 0),
        ("time", (NANOSECONDS / 1e9).astype("f4"), 0),
        ("time", (NANOSECONDS / 1e9 - 0.0295).astype("f4"), -29_500_000),
        ("timestamp", (STAMP + NANOSECONDS) / 1e9 - 0.03, -30_000_000),
        ("timestamp", (STAMP + NANOSECONDS).astype("f8"), 0),
        ("timestamp", 5000 + NANOSECONDS / 1e9, 0),
    ],
    ids=["ns", "signed", "seconds", "from the end", "absolute", "absolute ns", "another clock"],
)
def test_times_of_each_name_unit_and_zero(tmp_path, name, times, start):
    points = points_with(intensity=INTENSITY.astype("u2"), **{name: times})
    scan = scan_of(tmp_path, "bag", lambda bag: bag.cloud("/points", STAMP, points))
    check(scan["points"])
    assert abs(scan["start"] - STAMP - start) < 1000


@pytest.mark.parametrize(
    "times", [{}, {"time": np.zeros(COUNT, "f4")}, {"t": np.full(COUNT, np.nan)}]
)
def test_missing_times_are_zero_and_info_says_so(tmp_path, times):
    points = points_with(intensity=INTENSITY.astype("u1"), **times)
    check(
        scan_of(tmp_path, "db3", lambda bag: bag.cloud("/points", STAMP, points))["points"],
        np.zeros(COUNT),
    )
    assert stillmap_json("info", tmp_path / "a")["streams"][0]["scans"]["seconds"] == 0


@pytest.mark.parametrize("order", "<>")
def test_organised_clouds_with_padding(tmp_path, order):
    points = points_with(order, True, intensity=INTENSITY.astype("u1"), t=NANOSECONDS.astype("u4"))
    check(
        scan_of(
            tmp_path,
            "mcap",
            lambda bag: bag.cloud("/points", STAMP, points.reshape(4, -1), padding=7),
        )["points"]
    )


@pytest.mark.parametrize("kind", ["bag", "db3"])
def test_livox(tmp_path, kind):
    points = [
        {
            "offset_time": int(t),
            "x": x,
            "y": y,
            "z": z,
            "reflectivity": int(i),
            "tag": 16,
            "line": 3,
        }
        for t, (x, y, z), i in zip(NANOSECONDS, XYZ.tolist(), INTENSITY, strict=True)
    ]
    scan = scan_of(
        tmp_path,
        kind,
        lambda bag: bag.write(
            "/points",
            "livox_ros_driver2/CustomMsg",
            STAMP,
            "livox",
            timebase=STAMP,
            point_num=COUNT,
            points=points,
        ),
    )
    check(scan["points"])
    assert {row[5] for row in scan["points"]} == {3}


def test_a_livox_scan_of_one_point_lacks_the_padding_after_it(tmp_path):
    kind = "livox_ros_driver2/CustomMsg"
    scan = scan_of(
        tmp_path, "db3", lambda bag: bag.write("/points", kind, STAMP, points=[{"x": 2}])
    )
    assert scan["points"] == [[2, 0, 0, 0, 0, 0]]


def test_a_laser_scan_keeps_the_returns_within_its_range(tmp_path):
    fields = {
        "angle_min": 0,
        "angle_increment": np.pi / 2,
        "time_increment": 0.01,
        "range_min": 0.1,
        "range_max": 9,
    }
    ranges = [1, 2, np.inf, 0.05, np.nan, 9, 3]
    scan = scan_of(
        tmp_path,
        "db3",
        lambda bag: bag.write("/points", "sensor_msgs/LaserScan", STAMP, **fields, ranges=ranges),
    )
    assert np.array(scan["points"])[:, [0, 1, 4]] == pytest.approx(
        np.array([[1, 0, 0], [0, 2, 0.01], [-3, 0, 0.06]]), abs=1e-5
    )


@pytest.mark.parametrize("encoding", [Encoding.ASCII, Encoding.BINARY, Encoding.BINARY_COMPRESSED])
def test_pcd(tmp_path, encoding):
    points = points_with(intensity=INTENSITY.astype("u2"), t=NANOSECONDS.astype("u4"))
    names = points.dtype.names
    PointCloud.from_points(
        [points[name] for name in names], names, [points.dtype[name].type for name in names]
    ).save(tmp_path / "a.pcd", encoding)
    check(our_values("cloud", tmp_path / "a.pcd"))


@pytest.mark.parametrize("options", [{"text": True}, {"byte_order": "<"}, {"byte_order": ">"}])
def test_ply_with_faces_before_the_vertices(tmp_path, options):
    faces = np.array([([0, 1, 2],), ([1, 2, 3],)], [("vertex_indices", "i4", (3,))])
    points = points_with(scalar_Intensity=INTENSITY.astype("u1"), time=NANOSECONDS / 1e9)
    PlyData(
        [PlyElement.describe(faces, "face"), PlyElement.describe(points, "vertex")], **options
    ).write(tmp_path / "a.PLY")
    check(our_values("cloud", tmp_path / "a.PLY"))


@pytest.mark.parametrize("full", [1, 255, 65535])
def test_a_folder_of_kitti_scans_and_their_range_of_intensity(tmp_path, full):
    (tmp_path / "velodyne").mkdir()
    for i in range(3):
        # A dark scan must not change the range.
        np.c_[XYZ, INTENSITY / 255 * full * (i == 1)].astype("f4").tofile(
            tmp_path / f"velodyne/{i}.bin"
        )
    (tmp_path / "times.txt").write_text("0\n0.1\n0.4\n")
    (stream,) = stillmap_json("info", tmp_path)["streams"]
    assert (stream["count"], stream["end"]) == (3, 0.4)
    assert stream["scans"] == {"points": len(KEPT), "seconds": 0, "intensity_range": full}
    assert np.array(our_values("cloud", tmp_path / "velodyne/0.bin"))[:, :3] == pytest.approx(
        XYZ[KEPT]
    )
