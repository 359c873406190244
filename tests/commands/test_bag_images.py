"""Encodings, depth scales and registration: the images that a run gets from a bag."""

import struct

import numpy as np
import pytest
from bag_helpers import SECOND, STILL, WALL_SIZE, encoded, one_frame, our_frame
from bag_writer import open_bag, row_of
from helpers import refusal, stillmap_json
from PIL import Image
from scipy.spatial.transform import Rotation

IMAGE, DEPTH = "/camera/color/image_raw", "/camera/depth/image_raw"
BLOBS = np.random.default_rng(3).integers(40, 216, (12, 16, 3), np.uint8)
RGB = np.asarray(Image.fromarray(BLOBS).resize(WALL_SIZE, Image.Resampling.BICUBIC))
GREY = RGB[..., 1]
GREY_RGB = np.dstack([GREY] * 3)
MILLIMETRES = (500 + 10 * GREY.astype(np.uint16)) * (GREY % 7 > 0)


def mosaic(pattern):
    samples = np.empty_like(GREY)
    for i, letter in enumerate(pattern):
        samples[i // 2 :: 2, i % 2 :: 2] = RGB[i // 2 :: 2, i % 2 :: 2, "rgb".index(letter)]
    return samples


def yuyv():
    to_yuv = [[65.481, 128.553, 24.966], [-37.797, -74.203, 112], [112, -93.786, -18.214]]
    y, u, v = np.moveaxis(RGB / 255 @ np.transpose(to_yuv) + [16, 128, 128], 2, 0)
    return np.dstack([y, np.where(np.arange(320) % 2, v, u)]).round().astype(np.uint8)


@pytest.mark.parametrize(
    ("encoding", "pixels", "expected", "tolerance"),
    [
        ("rgb8", RGB, RGB, 0),
        ("bgr8", RGB[..., ::-1], RGB, 0),
        ("rgba8", np.dstack([RGB, GREY]), RGB, 0),
        ("bgra8", np.dstack([RGB[..., ::-1], GREY]), RGB, 0),
        ("rgb16", RGB.astype(np.uint16) * 257, RGB, 0),
        ("mono8", GREY, GREY_RGB, 0),
        ("mono16", GREY.astype(np.uint16) * 257, GREY_RGB, 0),
        ("mono16", (GREY.astype(np.uint16) * 16).astype(">u2"), GREY_RGB, 0),
        ("yuv422_yuy2", yuyv(), RGB, 2),
        ("yuv422", yuyv()[..., ::-1], RGB, 2),
        *[
            (f"bayer_{order}8", mosaic(order), RGB, 0.5)
            for order in ("rggb", "bggr", "gbrg", "grbg")
        ],
        ("bayer_rggb16", mosaic("rggb").astype(np.uint16) * 4, RGB, 0.5),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_colour_encodings_with_padded_rows(tmp_path, encoding, pixels, expected, tolerance):
    path = one_frame(
        tmp_path / "a.bag", lambda bag: bag.image(IMAGE, SECOND, pixels, encoding, padding=5)
    )
    assert np.abs(our_frame(path)[0].astype(int) - expected).mean() <= tolerance


@pytest.mark.parametrize(
    ("form", "data", "tolerance"),
    [
        ("png", encoded(RGB), 0),
        ("bgr8; jpeg compressed bgr8", encoded(RGB, "JPEG", quality=98), 2),
        ("bayer_gbrg8; png compressed ", encoded(mosaic("gbrg")), 0.5),
    ],
    ids=["png", "jpeg", "mosaic"],
)
def test_compressed_colour(tmp_path, form, data, tolerance):
    path = one_frame(
        tmp_path / "a.bag", lambda bag: bag.compressed(f"{IMAGE}/compressed", SECOND, data, form)
    )
    assert np.abs(our_frame(path)[0].astype(int) - RGB).mean() <= tolerance


def with_depth(tmp_path, write):
    return one_frame(
        tmp_path / "a.bag", lambda bag: (bag.image(IMAGE, SECOND, RGB, "rgb8"), write(bag))
    )


def with_depth_image(tmp_path, pixels, encoding):
    return with_depth(tmp_path, lambda bag: bag.image(DEPTH, SECOND, pixels, encoding, padding=3))


@pytest.mark.parametrize(
    ("encoding", "kind", "units", "nothing"),
    [
        ("16UC1", "<u2", 1000, 0),
        ("16UC1", ">u2", 1000, 65535),
        ("mono16", "<u2", 1000, 0),
        *[("32FC1", "<f4", 1, nothing) for nothing in (0, np.nan, np.inf, -np.inf, -1)],
        ("32FC1", ">f4", 1, np.nan),
    ],
)
def test_the_encoding_gives_the_scale_and_invalid_depth_is_no_measurement(
    tmp_path, encoding, kind, units, nothing
):
    pixels = np.where(MILLIMETRES > 0, MILLIMETRES * (units / 1000), nothing).astype(kind)
    path = with_depth_image(tmp_path, pixels, encoding)
    assert our_frame(path)[1] == pytest.approx(MILLIMETRES / 1000)
    facts = stillmap_json("info", path)
    assert (facts["run"]["depth_scale"], facts["warnings"]) == (units, [])


@pytest.mark.parametrize(
    ("encoding", "units", "warning_count"), [("16UC1", 5000, 1), ("32FC1", 1, 0)]
)
def test_a_calibrations_scale_applies_to_whole_numbers_only(
    tmp_path, encoding, units, warning_count
):
    path = with_depth_image(
        tmp_path, (MILLIMETRES / 1000).astype("f4") if units == 1 else MILLIMETRES, encoding
    )
    (tmp_path / "c.yaml").write_text(
        "version: 1\nsize: [320, 240]\nintrinsics: [300, 300, 160, 120]\ndepth_scale: 5000"
    )
    facts = stillmap_json("info", path, "--calib", tmp_path / "c.yaml")
    assert (facts["run"]["depth_scale"], len(facts["warnings"])) == (units, warning_count)


def test_far_depth_in_reals_is_kept(tmp_path):
    path = with_depth_image(tmp_path, (MILLIMETRES / 100).astype("f4"), "32FC1")
    assert our_frame(path)[1] == pytest.approx(MILLIMETRES / 100)


@pytest.mark.parametrize(
    ("pixels", "encoding", "right"),
    [(MILLIMETRES.astype("f4"), "32FC1", 1000), (MILLIMETRES // 20, "16UC1", 50)],
    ids=["far", "near"],
)
def test_an_unlikely_scale_is_warned_of_and_the_flag_mends_it(tmp_path, pixels, encoding, right):
    path = with_depth_image(tmp_path, pixels, encoding)
    assert "--depth-scale" in stillmap_json("info", path)["warnings"][0]
    assert stillmap_json("info", path, "--depth-scale", right)["warnings"] == []


def rvl(depth):
    numbers, previous = [], 0
    flat = depth.ravel().tolist()
    edges = np.flatnonzero(np.diff(np.r_[False, depth.ravel() > 0, False])).tolist()
    done = 0
    for begin, end in [*zip(edges[::2], edges[1::2], strict=True), (len(flat), len(flat))]:
        numbers += [begin - done, end - begin]
        for value in flat[begin:end]:
            numbers.append(
                2 * (value - previous) if value >= previous else 2 * (previous - value) - 1
            )
            previous = value
        done = end
    digits = "".join(
        f"{int(digit) + 8:x}" if i else digit
        for number in numbers
        for i, digit in reversed(list(enumerate(f"{number:o}")))
    )
    words = np.frombuffer(bytes.fromhex(digits + "0" * (-len(digits) % 8)), ">u4")
    return struct.pack("<II", *depth.shape[::-1]) + words.astype("<u4").tobytes()


@pytest.mark.parametrize(
    "form",
    ["16UC1; compressedDepth png", "16UC1; compressedDepth rvl", "32FC1; compressedDepth", "png"],
)
def test_compressed_depth(tmp_path, form):
    # The transport's quantisation, with its default settings.
    numerator, offset = 10100, 1 - 10100 / 10
    inverse = np.where(MILLIMETRES > 0, numerator / np.maximum(MILLIMETRES / 1000, 0.1) + offset, 0)
    stored = inverse.astype(np.uint16) if form.startswith("32") else MILLIMETRES
    data = rvl(stored) if "rvl" in form else encoded(stored)
    start = b"" if form == "png" else struct.pack("<iff", 0, numerator, offset)
    path = with_depth(
        tmp_path, lambda bag: bag.compressed(f"{DEPTH}/compressedDepth", SECOND, start + data, form)
    )
    assert our_frame(path)[1] == pytest.approx(
        MILLIMETRES / 1000, abs=0.0011 * form.startswith("32")
    )


@pytest.mark.parametrize(
    ("pixels", "encoding"), [(GREY, "mono8"), (RGB, "rgb8")], ids=["8-bit", "colour-mapped"]
)
def test_pictures_of_depth_are_refused(tmp_path, out, pixels, encoding):
    assert "holds no metric depth" in refusal(
        "run", with_depth_image(tmp_path, pixels, encoding), "-o", out
    )


def test_an_unknown_encoding_is_refused_by_name(tmp_path, out):
    path = one_frame(tmp_path / "a.bag", lambda bag: bag.image(IMAGE, SECOND, GREY, "nv24"))
    assert 'has the encoding "nv24"' in refusal("run", path, "-o", out)


def test_smaller_depth_is_scaled_with_a_warning_if_its_proportions_fit(tmp_path, out):
    path = with_depth_image(tmp_path, MILLIMETRES[::2, ::2], "16UC1")
    assert our_frame(path)[1][1::2, 1::2] == pytest.approx(MILLIMETRES[::2, ::2] / 1000)
    assert "so they were scaled" in stillmap_json("info", path)["warnings"][0]
    path.unlink()
    assert "must have both cameras" in refusal(
        "run", with_depth_image(tmp_path, MILLIMETRES[:200], "16UC1"), "-o", out
    )


def cast_rays(size, lens, world_from_camera):
    """The depth of a square at 1 m before a slanted wall, and where the square is."""
    x, y = np.meshgrid(*map(np.arange, size))
    rays = np.dstack([(x - lens[2]) / lens[0], (y - lens[3]) / lens[1], np.ones(x.shape)])
    rays, origin = rays @ world_from_camera[:3, :3].T, world_from_camera[:3, 3]
    normal = np.array([0.2, 0.1, 1])
    near = (1 - origin[2]) / rays[..., 2]
    is_square = (np.abs(origin + near[..., None] * rays)[..., :2] < 0.2).all(axis=2)
    return np.where(is_square, near, (3 - normal @ origin) / (rays @ normal)), is_square


@pytest.mark.parametrize("source", ["bag", "folder"])
@pytest.mark.parametrize("size", [(200, 180), (512, 424)])
def test_depth_of_another_camera_is_registered(tmp_path, source, size):
    colour_lens, depth_lens = (
        [320, 320, 160, 120],
        [0.8 * size[0], 0.8 * size[0], size[0] / 2 + 3, size[1] / 2],
    )
    mount = np.eye(4)
    mount[:3, :3], mount[:3, 3] = (
        Rotation.from_rotvec([0.02, -0.03, 0.01]).as_matrix(),
        [0.05, 0.004, -0.01],
    )
    measured = np.round(1000 * cast_rays(size, depth_lens, mount)[0]).astype(np.uint16)
    path = tmp_path / "a"
    if source == "bag":
        with open_bag(path, "db3") as bag:
            bag.transform(0, "body", "camera", STILL)
            bag.transform(0, "body", "ir", row_of(mount))
            bag.camera_info("/camera/color/camera_info", SECOND, WALL_SIZE, colour_lens)
            bag.camera_info("/camera/depth/camera_info", SECOND, size, depth_lens, "ir")
            bag.image(IMAGE, SECOND, RGB, "rgb8")
            bag.image(DEPTH, SECOND, measured, "16UC1", "ir")
    else:
        path.mkdir()
        Image.fromarray(RGB).save(path / "color_1.png")
        Image.fromarray(measured).save(path / "depth_1.png")
        pose = [float(value) for value in row_of(mount)]
        (path / "calibration.yaml").write_text(
            f"version: 1\nsize: [320, 240]\nintrinsics: {colour_lens}\ndepth_scale: 1000\n"
            f"depth: {{size: {list(size)}, intrinsics: {depth_lens}, camera_from_depth: {pose}}}"
        )
    truth, is_square = cast_rays(WALL_SIZE, colour_lens, np.eye(4))
    depth = our_frame(path)[1]
    # The square's shadow, 10 pixels wide, is all that may be missing.
    assert 0.005 < (depth == 0).mean() < 0.025
    assert (np.abs(depth - truth)[depth > 0] < 0.004).mean() > 0.995
    assert (np.abs(depth - 1)[is_square] < 0.002).mean() > 0.98
