"""Containers: bags that other libraries wrote give what the folder gives."""

import contextlib
import shutil
import sqlite3
import struct

import numpy as np
import pytest
from bag_helpers import (
    SECOND,
    WALL_LENS,
    WALL_SIZE,
    counts_of,
    frames_of,
    our_frame,
    our_values,
    poses_from,
)
from bag_writer import open_bag, read_list, write_tum_folder
from helpers import (
    WALL_FRAMES,
    WALL_INTRINSICS,
    refusal,
    stillmap,
    stillmap_json,
    write_wall_recording,
)
from mcap.reader import make_reader
from mcap.writer import CompressionType, Writer
from PIL import Image

COLOUR = "/camera/color/image_raw"


@pytest.fixture(scope="module")
def wall(tmp_path_factory):
    """With noise, or compression would leave nothing of the later frames to cut."""
    folder = write_wall_recording(tmp_path_factory.mktemp("wall") / "wall")
    for i, (_, pixels) in enumerate(frames_of(folder, "rgb")):
        noise = np.random.default_rng(i).integers(0, 2, pixels.shape, np.uint8)
        Image.fromarray(pixels ^ noise).save(folder / f"rgb/{i}.png")
    return folder


@pytest.fixture(scope="module")
def expected(wall):
    return poses_from(wall, wall.parent / "out", *WALL_INTRINSICS)


def bag_of(wall, path, kind, **options):
    with open_bag(path, kind, **options) as bag:
        write_tum_folder(bag, wall, WALL_LENS, "32FC1")
    return path


def data_file(path):
    return (
        next(file for file in path.iterdir() if file.suffix != ".yaml") if path.is_dir() else path
    )


def rewrite_mcap(source, path, keep=slice(None), **options):
    with source.open("rb") as file, path.open("wb") as target:
        writer = Writer(target, **options)
        writer.start("ros2")
        channels = {}
        for schema, channel, message in list(make_reader(file).iter_messages())[keep]:
            if channel.id not in channels:
                schema_id = writer.register_schema(schema.name, schema.encoding, schema.data)
                channels[channel.id] = writer.register_channel(channel.topic, "cdr", schema_id)
            writer.add_message(channels[channel.id], message.log_time, message.data, 0)
        writer.finish()
    return path


@pytest.mark.parametrize(
    "kind",
    [
        "bag",
        "bag-bz2",
        "bag-lz4",
        "db3",
        "db3-file",
        "db3-message",
        "mcap",
        "mcap-file",
        "mcap-message",
        "mcap-storage",
    ],
)
def test_each_container_gives_the_folders_bytes_as_a_folder_or_a_bare_file(
    wall, expected, tmp_path, out, kind
):
    path = bag_of(wall, tmp_path / "a", kind).rename(tmp_path / "a b?c#d%41")
    assert poses_from(path, out, "--threads", 4) == expected
    bare = data_file(path).rename(tmp_path / "nameless")
    assert poses_from(bare, out, "--threads", 1) == expected


@pytest.mark.parametrize(
    "options",
    [{"compression": CompressionType.LZ4}, {"use_chunking": False}, {"chunk_size": 2**24}],
)
def test_mcap_of_the_reference_writer(wall, expected, tmp_path, out, options):
    source = data_file(bag_of(wall, tmp_path / "source", "mcap"))
    assert poses_from(rewrite_mcap(source, tmp_path / "a.mcap", **options), out) == expected


def test_unpacking_leaves_nothing_and_says_if_it_has_no_room(wall, tmp_path, monkeypatch):
    path = bag_of(wall, tmp_path / "a", "db3-file")
    monkeypatch.setenv("TMPDIR", str(tmp_path / "scratch"))
    assert "Set TMPDIR" in stillmap("info", path, status=1).stderr
    (tmp_path / "scratch").mkdir()
    assert counts_of(path)[COLOUR] == WALL_FRAMES
    assert not any((tmp_path / "scratch").iterdir())


def test_big_endian_messages(wall, expected, tmp_path, out):
    assert poses_from(bag_of(wall, tmp_path / "a", "db3", big_endian=True), out) == expected


def test_a_split_bag_is_one_recording_but_unrelated_bags_are_not(wall, expected, tmp_path, out):
    source = data_file(bag_of(wall, tmp_path / "source", "mcap"))
    folder = tmp_path / "split"
    folder.mkdir()
    for i in range(12):
        rewrite_mcap(source, folder / f"run_{i}.mcap", slice(3 * i, 3 * i + 3))
    assert poses_from(folder, out, "--threads", 4) == expected
    (folder / "run_0.mcap").rename(folder / "other.mcap")
    assert "holds several bags" in refusal("run", folder, "-o", out)
    names = ", ".join(f"run_{i}.mcap" for i in range(12))
    (folder / "metadata.yaml").write_text(
        f"rosbag2_bagfile_information:\n  relative_file_paths: [{names}]"
    )
    summary = stillmap_json("run", folder, "-o", out)
    assert summary["tracked"] == WALL_FRAMES - 1
    assert "lists run_0.mcap, which is missing" in summary["warnings"][0]


@pytest.mark.parametrize(
    "kind", ["bag", "bag-bz2", "bag-lz4", "db3", "db3-file", "mcap", "mcap-storage", "mcap-file"]
)
def test_a_bag_that_was_cut_off_is_read_up_to_the_cut(wall, tmp_path, out, kind):
    file = data_file(bag_of(wall, tmp_path / "a", kind))
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 3 // 4])
    summary = stillmap_json("run", file, "-o", out)
    assert "cut off" in summary["warnings"][0]
    assert 5 <= summary["tracked"] < WALL_FRAMES
    assert np.loadtxt(out / "trajectory.txt")[0, 0] == 100


def test_a_long_sqlite_bag_survives_the_loss_of_its_inner_pages(tmp_path):
    noise = np.random.default_rng(1).integers(0, 256, (96, 128), np.uint8)
    with open_bag(tmp_path / "a", "db3") as bag:
        bag.camera_info("/camera_info", 0, (128, 96), [99, 99, 64, 48])
        for i in range(8000):
            bag.imu("/imu", i * SECOND, [i, 0, 0], [0, 0, 9.8])
            if i % 50 == 0:
                bag.image("/image", i * SECOND, np.roll(noise, i), "mono8")
    file = data_file(tmp_path / "a")
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    with contextlib.closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA writable_schema = ON")
        with pytest.raises(sqlite3.DatabaseError):
            database.execute("SELECT id FROM messages NOT INDEXED").fetchone()
    samples = our_values("bag", file)["/imu"]
    assert len(samples) > 3700
    assert [one["values"][0] for one in samples] == list(range(len(samples)))
    assert np.array_equal(our_frame(file, 40)[0][..., 0], np.roll(noise, 2000))


@pytest.mark.parametrize("kind", ["bag", "bag-lz4"])
def test_the_chunk_that_a_recorder_never_closed_is_read(wall, tmp_path, kind):
    data = bytearray(bag_of(wall, tmp_path / "a.bag", kind).read_bytes())
    field = data.index(b"index_pos=") + 10
    del data[struct.unpack_from("<Q", data, field)[0] :]
    data[field : field + 8] = bytes(8)
    # The chunk's size is the last field of its header, and the length of its data follows.
    size = data.index(b"size=", data.rindex(b"compression=")) + 5
    data[size : size + 8] = bytes(8)
    (tmp_path / "a.bag.active").write_bytes(data)
    assert counts_of(tmp_path / "a.bag.active") == counts_of(tmp_path / "a.bag")


def test_what_is_still_in_a_write_ahead_log_is_read_and_left_there(wall, tmp_path):
    file = data_file(bag_of(wall, tmp_path / "a", "db3"))
    with contextlib.closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        with database:
            database.execute(
                "INSERT INTO messages SELECT NULL, topic_id, timestamp, data FROM messages LIMIT 2"
            )
        crashed = shutil.copytree(
            file.parent, tmp_path / "crashed", ignore=shutil.ignore_patterns("*-shm", "*.yaml")
        )
    before = {path: path.read_bytes() for path in crashed.iterdir()}
    assert counts_of(crashed)[COLOUR] == WALL_FRAMES + 1
    assert {path: path.read_bytes() for path in crashed.iterdir()} == before


def test_a_damaged_chunk_costs_only_its_own_messages(wall, tmp_path, out):
    source = data_file(bag_of(wall, tmp_path / "source", "mcap"))
    path = rewrite_mcap(source, tmp_path / "a.mcap")
    data = bytearray(path.read_bytes())
    data[20_000:20_010] = bytes(10)  # In the first, which also holds the channels.
    path.write_bytes(data)
    summary = stillmap_json("run", path, "-o", out)
    assert "1 damaged chunks" in summary["warnings"][0]
    assert summary["tracked"] == WALL_FRAMES - 2


def test_faulty_frames_and_stamps_are_counted_and_the_run_goes_on(wall, tmp_path, out):
    frames = list(zip(frames_of(wall, "rgb"), frames_of(wall, "depth"), strict=True))
    with open_bag(tmp_path / "a.bag", "bag") as bag:
        bag.camera_info("/camera/color/camera_info", 0, WALL_SIZE, [0, 0, 0, 0])
        bag.camera_info("/camera/color/camera_info", SECOND, WALL_SIZE, WALL_LENS)
        for i in [0, 2, 1, 2, *range(3, WALL_FRAMES)]:
            (time, colour), (depth_time, depth) = frames[i]
            faults = {4: {"data": []}, 6: {"data": colour[:100]}, 8: {"data": 0 * colour}}
            bag.image(COLOUR, time, colour, "rgb8", **faults.get(i, {}))
            bag.image("/camera/depth/image_raw", depth_time, depth // 5 * (i != 8), "16UC1")
    result = stillmap("run", tmp_path / "a.bag", "-o", out)
    for words in (
        "dropped 1 repeated time stamps and sorted 1 backward",
        "too short for 320x240",
        "100.320000 s is black",
    ):
        assert words in result.stderr
    assert "9 of 12 frames, 3 skipped" in result.stdout


def test_images_without_stamps_take_the_times_of_recording(wall, tmp_path, out):
    with open_bag(tmp_path / "a.bag", "bag") as bag:
        for time, colour in frames_of(wall, "rgb"):
            bag.image(COLOUR, time, colour, "rgb8", header={})
    facts = stillmap_json("info", tmp_path / "a.bag", *WALL_INTRINSICS)
    assert facts["run"]["frames"] == WALL_FRAMES
    assert "has no stamps" in facts["warnings"][0]


def test_true_poses_in_a_bag_score_the_run_and_either_side_of_eval(wall, expected, tmp_path, out):
    path = tmp_path / "a"
    with open_bag(path, "mcap") as bag:
        write_tum_folder(bag, wall, WALL_LENS, "32FC1")
        for time, row in read_list(wall / "groundtruth.txt"):
            bag.pose("/ground_truth", time, row)
            bag.pose("/odom", time, [2 * float(row[0]), *row[1:]], child="base")
    score = stillmap_json("run", path, "-o", out)["score"]
    assert (out / "trajectory.txt").read_text() == expected
    files = stillmap_json("eval", wall / "groundtruth.txt", out / "trajectory.txt")
    assert score["ate_rmse"] == pytest.approx(files["ate_rmse"], abs=1e-6)
    assert (
        stillmap_json("eval", path, out / "trajectory.txt", "--reference-topic", "ground_truth")
        == files
    )
    topics = ("--reference-topic", "/odom", "--estimate-topic", "/ground_truth")
    assert stillmap_json("eval", path, path, *topics, "--align", "sim3")["scale"] == pytest.approx(
        2
    )
    assert "--reference-topic from /ground_truth, /odom" in refusal(
        "eval", path, out / "trajectory.txt"
    )
    assert "no poses under /imu" in refusal("eval", path, path, "--reference-topic", "/imu")
    assert "is not a bag" in refusal("eval", wall / "groundtruth.txt", path, *topics)


def test_eval_follows_a_chain_of_transforms(tmp_path):
    def turned(angle):
        return [0, 0, np.sin(angle / 2), np.cos(angle / 2)]

    rows = []
    with open_bag(tmp_path / "a.bag", "bag") as bag:
        bag.transform(0, "/base", "/camera.left", [1, 0, 0, *turned(0)])
        for i in range(21):
            # The slower transform has to be interpolated.
            if i % 10 == 0:
                bag.transform(i * SECOND, "map", "odom", [0, 0, i, *turned(0.01 * i)], "/tf")
            bag.transform(i * SECOND, "odom", "base", [0, 0, 0, *turned(0.2 * i)], "/tf")
            rows.append([i, np.cos(0.21 * i), np.sin(0.21 * i), i, *turned(0.21 * i)])
    np.savetxt(tmp_path / "truth.txt", rows)
    command = ("eval", tmp_path / "truth.txt", tmp_path / "a.bag", "--align", "none")
    score = stillmap_json(*command, "--estimate-topic", "/tf:map.camera.left")
    assert score["matched"] == 21
    assert score["ate_max"] + score["ate_rot_rmse"] < 1e-5
    assert "/tf:odom.base, /tf:map.odom" in refusal(*command)
