"""Which of a bag's topics a run takes, and where their mounts come from."""

import numpy as np
import pytest
import yaml
from bag_helpers import SECOND, STILL, encoded, frames_of, poses_from
from bag_writer import open_bag, row_of
from helpers import refusal, stillmap_json
from measures import matrices
from scipy.spatial.transform import Rotation

SIZE, LENS = (128, 96), [100, 100, 64, 48]
GREY = np.full(SIZE[::-1], 99, np.uint8)
COLOUR = {"/c/color/image_raw": "c"}
REALSENSE = {
    **COLOUR,
    "/c/infra1/image_rect_raw": "i",
    "/c/infra2/image_rect_raw": "i",
    "/c/depth/image_rect_raw": "i",
    "/c/aligned_depth_to_color/image_raw": "c",
}
TWO_CAMERAS = {
    "/front/image_raw": "f",
    "/front/depth/image": "fd",
    "/rear/image_raw": "r",
    "/rear/depth/image": "rd",
}


def bag_with(tmp_path, frames_by_topic, more=lambda bag: None):
    with open_bag(tmp_path / "a.bag", "bag") as bag:
        for topic, frame in frames_by_topic.items():
            is_right = any(word in topic for word in ("right", "infra2", "cam1"))
            space = topic.removesuffix("/compressed").rpartition("/")[0]
            bag.camera_info(
                f"{space}/camera_info", SECOND, SIZE, LENS, frame, baseline=0.1 * is_right
            )
            if topic.endswith("/compressed"):
                bag.compressed(topic, SECOND, encoded(GREY), "png", frame)
            elif "/depth/" in topic or "aligned" in topic:
                bag.image(topic, SECOND, 20 * GREY.astype(np.uint16), "16UC1", frame)
            else:
                bag.image(topic, SECOND, GREY, "mono8", frame)
        more(bag)
    return tmp_path / "a.bag"


@pytest.mark.parametrize(
    ("topics", "flags", "chosen"),
    [
        (REALSENSE, [], ["/c/color/image_raw", "/c/aligned_depth_to_color/image_raw"]),
        (
            REALSENSE,
            ["--sensors", "stereo"],
            ["/c/infra1/image_rect_raw", "/c/infra2/image_rect_raw"],
        ),
        (
            REALSENSE,
            ["--depth-topic", "/c/depth/image_rect_raw"],
            ["/c/color/image_raw", "/c/depth/image_rect_raw"],
        ),
        ({**COLOUR, "/c/color/image_raw/compressed": "c"}, [], ["/c/color/image_raw"]),
        ({"/depth_camera/image_raw/compressed": "c"}, [], ["/depth_camera/image_raw/compressed"]),
        (
            {"/cam0/image_raw": "a", "/cam1/image_raw": "b"},
            [],
            ["/cam0/image_raw", "/cam1/image_raw"],
        ),
        ({"/s/left/image": "a", "/s/right/image": "b"}, ["--sensors", "mono"], ["/s/left/image"]),
        (
            {"/s/image": "a", "/s/right/image": "b"},
            ["--right-topic", "s/right/image"],
            ["/s/image", "/s/right/image"],
        ),
        (
            TWO_CAMERAS,
            ["--image-topic", "/rear/image_raw"],
            ["/rear/image_raw", "/rear/depth/image"],
        ),
    ],
)
def test_usual_drivers_need_no_more_than_this(tmp_path, topics, flags, chosen):
    run = stillmap_json("info", bag_with(tmp_path, topics), *flags)["run"]
    assert [topic for topic in run["topics"].values() if topic] == chosen
    assert run["calibration"].startswith(
        f"the topic {chosen[0].removesuffix('/compressed').rpartition('/')[0]}/"
    )


@pytest.mark.parametrize(
    ("topics", "flags", "words"),
    [
        (TWO_CAMERAS, [], "/front/image_raw and /rear/image_raw. Choose one with --image-topic"),
        (
            {**COLOUR, "/a/depth/image": "c", "/b/depth/image": "c"},
            [],
            "/a/depth/image and /b/depth/image. Choose one with --depth-topic",
        ),
        (COLOUR, ["--image-topic", "/nothing"], "Topics that fit: /c/color/image_raw"),
        (COLOUR, ["--imu-topic", "/nothing"], "--imu-topic"),
        (COLOUR, ["--sensors", "stereo"], "See --right-topic"),
        ({"/c/depth/image": "c"}, [], "no colour or grey images"),
    ],
)
def test_what_is_unclear_is_asked(tmp_path, out, topics, flags, words):
    assert words in refusal("run", bag_with(tmp_path, topics), "-o", out, *flags)


def test_a_kalibr_chain_names_the_topics(tmp_path):
    camera = {"intrinsics": LENS, "resolution": list(SIZE), "rostopic": "/rear/image_raw"}
    (tmp_path / "chain.yaml").write_text(yaml.dump({"cam0": camera}))
    path = bag_with(tmp_path, {"/front/image_raw": "f", "/rear/image_raw": "r"})
    assert (
        stillmap_json("info", path, "--calib", tmp_path / "chain.yaml")["run"]["topics"]["image"]
        == "/rear/image_raw"
    )


def test_rectified_images_take_the_projection_and_raw_ones_the_lens(tmp_path):
    turns = Rotation.from_rotvec([[0.01, 0.02, 0], [0, -0.03, 0.01]]).as_matrix()
    with open_bag(tmp_path / "a.bag", "bag") as bag:
        for side, turn, baseline in zip(("left", "right"), turns, (0, 0.1), strict=True):
            projection = [90, 0, 60, -90 * baseline, 0, 90, 50, 0, 0, 0, 1, 0]
            bag.camera_info(
                f"/{side}/camera_info", SECOND, SIZE, [*LENS, 0.1, 0, 0, 0, 0], r=turn, p=projection
            )
            for kind in ("raw", "rect"):
                bag.image(f"/{side}/image_{kind}", SECOND, GREY, "mono8")
    raw, rect = (
        stillmap_json("info", tmp_path / "a.bag", "--image-topic", f"/left/image_{kind}")["run"]
        for kind in ("raw", "rect")
    )
    assert rect["camera"]["intrinsics"] == [90, 90, 60, 50, 0, 0, 0, 0, 0]
    assert rect["right"]["right_from_left"] == pytest.approx([-0.1, 0, 0, 0, 0, 0, 1])
    assert raw["camera"]["intrinsics"][:5] == [*LENS, 0.1]
    mount = matrices(np.array([raw["right"]["right_from_left"]]))[0]
    point = np.array([0.3, -0.2, 2])
    assert turns[1] @ (mount @ [*point, 1])[:3] == pytest.approx(turns[0] @ point - [0.1, 0, 0])


def test_an_unknown_model_is_refused_by_name_unless_a_flag_replaces_it(tmp_path, out):
    with open_bag(tmp_path / "a.bag", "bag") as bag:
        bag.camera_info("/camera_info", SECOND, SIZE, LENS, distortion_model="double_sphere")
        bag.image("/image", SECOND, GREY, "mono8")
    assert 'topic /camera_info: the model "double_sphere"' in refusal(
        "run", tmp_path / "a.bag", "-o", out
    )
    assert (
        stillmap_json("info", tmp_path / "a.bag", "--intrinsics", "99,99,64,48")["run"]["frames"]
        == 1
    )


def add_imus(bag, *topics, turn=(0, 0.1, 0), noise=0.0):
    for topic in topics:
        for i in range(-2, 3):
            bag.imu(topic, SECOND + i * 5_000_000, turn, np.add([0, 0, 9.8], noise * i))


@pytest.mark.parametrize(
    ("more", "sensors", "words"),
    [
        (lambda bag: add_imus(bag, "/imu"), "mono", "TF do not give the IMU's extrinsics"),
        (
            lambda bag: (
                add_imus(bag, "/imu", turn=[0, 0, 0], noise=0.01),
                bag.transform(0, "c", "imu", STILL),
            ),
            "mono",
            "is not used as an IMU",
        ),
        (
            lambda bag: (
                add_imus(bag, "/imu"),
                *[bag.transform(i, "c", "imu", STILL, "/tf") for i in (0, 1)],
            ),
            "mono,imu",
            "",
        ),
        (
            lambda bag: (
                add_imus(bag, "/imu"),
                *[bag.transform(i, "c", "imu", [i, *STILL[1:]], "/tf") for i in (0, 1)],
            ),
            "mono",
            "extrinsics",
        ),
        (
            lambda bag: (
                add_imus(bag, "/imu"),
                bag.transform(0, "c", "imu", STILL),
                bag.transform(0, "imu", "c", STILL),
            ),
            "mono",
            "extrinsics",
        ),
    ],
    ids=["loose", "no gyroscope", "never changes", "moves", "cycle"],
)
def test_an_imu_is_used_if_it_is_whole_and_fixed_to_the_camera(tmp_path, more, sensors, words):
    facts = stillmap_json("info", bag_with(tmp_path, COLOUR, more))
    assert facts["run"]["sensors"] == sensors
    assert words in "".join(facts["warnings"])
    assert bool(words) == bool(facts["warnings"])


def test_two_imus_need_the_flag_unless_one_is_a_copy(tmp_path, out):
    def bag_of_two(folder, second_turn):
        def add(bag):
            add_imus(bag, "/a")
            add_imus(bag, "/b", turn=second_turn)
            bag.transform(0, "c", "imu", STILL)

        folder.mkdir()
        return bag_with(folder, COLOUR, add)

    copies = bag_of_two(tmp_path / "same", (0, 0.1, 0))
    assert stillmap_json("info", copies)["run"]["topics"]["imu"] == "/a"
    path = bag_of_two(tmp_path / "other", (0, 0.2, 0))
    assert "/a and /b. Choose one with --imu-topic" in refusal("run", path, "-o", out)
    assert stillmap_json("info", path, "--imu-topic", "/b")["run"]["topics"]["imu"] == "/b"


@pytest.mark.parametrize("imu", ["whole", "in halves", "in g"])
def test_stereo_and_an_imu_through_tf_give_the_folders_poses(crowd, tmp_path, imu):
    calibration = yaml.safe_load((crowd / "calibration.yaml").read_text())
    camera_from_imu = matrices(np.array([calibration["imu"]["camera_from_imu"]]))[0]
    body_from_camera = matrices(np.array([[0.1, 0.2, 0.3, 0.5, -0.5, 0.5, 0.5]]))[0]
    with open_bag(tmp_path / "a", "mcap") as bag:
        bag.transform(0, "body", "left", row_of(body_from_camera))
        bag.transform(0, "left", "right", [0.1, *STILL[1:]])
        bag.transform(0, "body", "imu", row_of(body_from_camera @ camera_from_imu))
        for side, stream in (("left", "rgb"), ("right", "right")):
            bag.camera_info(
                f"/{side}/camera_info", 0, calibration["size"], calibration["intrinsics"], side
            )
            for time, pixels in frames_of(crowd, stream):
                bag.image(f"/{side}/image_raw", time, pixels, "rgb8", side)
        for time, *row in np.loadtxt(crowd / calibration["imu"]["file"], delimiter=","):
            if imu == "in halves":
                bag.imu("/gyro/sample", int(time), row[:3], [0, 0, 0])
                bag.imu("/accel/sample", int(time), [0, 0, 0], row[3:])
            else:
                bag.imu(
                    "/livox/imu",
                    int(time),
                    row[:3],
                    np.divide(row[3:], 9.80665 if imu == "in g" else 1),
                )
    ours = poses_from(tmp_path / "a", tmp_path / "from_bag").splitlines()
    expected = poses_from(crowd, tmp_path / "from_folder", "--sensors", "stereo,imu").splitlines()
    assert len(expected) > 10
    assert np.loadtxt(ours) == pytest.approx(np.loadtxt(expected), abs=1e-4)
