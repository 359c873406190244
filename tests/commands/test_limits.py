"""Files that claim absurd sizes are refused within a second of CPU time and a gigabyte."""

import struct
import zlib

import numpy as np
import pytest
import zstandard
from bag_helpers import SECOND, capped, encoded, one_frame
from helpers import WALL_INTRINSICS

HUGE = 2**32 - 1
PCD = "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\n"
PLY = "ply\nformat binary_little_endian 1.0\n"
XYZ = "property float x\nproperty float y\nproperty float z\nend_header\n"


def counted(data):
    return struct.pack("<I", len(data)) + data


def ros1_record(length=0, **fields):
    header = b"".join(counted(name.encode() + b"=" + value) for name, value in fields.items())
    return counted(header) + struct.pack("<I", length)


def ros1(*records):
    return b"#ROSBAG V2.0\n" + ros1_record(op=b"\3", index_pos=bytes(8)) + b"".join(records)


def mcap_chunk(size, data):
    fields = (
        bytes(16)
        + struct.pack("<QI", size, 0)
        + counted(b"zstd")
        + struct.pack("<Q", len(data))
        + data
    )
    return struct.pack("<BQ", 6, len(fields)) + fields


def png_of_size(width, height):
    data = bytearray(encoded(np.zeros((1, 1), np.uint8)))
    data[16:24] = struct.pack(">II", width, height)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    return bytes(data)


def zstd_of_zeros(start, gigabytes):
    # A raw block, and then blocks that repeat one byte 128 K times.
    blocks = struct.pack("<I", len(start) << 3)[:3] + start + b"\x02\x00\x10\x00" * 8192 * gigabytes
    return b"\x28\xb5\x2f\xfd\x00\x58" + blocks


MCAP = b"\x89MCAP0\r\n"
FILES = {
    "header.bag": (b"#ROSBAG V2.0\n" + struct.pack("<I", HUGE), "absurdly long"),
    "chunk.bag": (
        ros1(ros1_record(9, op=b"\5", compression=b"lz4", size=struct.pack("<I", HUGE)), bytes(9)),
        "limit of 256 MB",
    ),
    "message.bag": (ros1(ros1_record(HUGE, op=b"\2", conn=bytes(4), time=bytes(8))), "no message"),
    "record.mcap": (MCAP + struct.pack("<BQ", 5, 2**64 - 1), "no message"),
    "chunk.mcap": (MCAP + mcap_chunk(2**50, zstandard.compress(b"")), "limit of 256 MB"),
    "liars.mcap": (MCAP + 999 * mcap_chunk(2**28, zstandard.compress(b"")), "no message"),
    "understated.mcap": (MCAP + mcap_chunk(100, zstd_of_zeros(b"", 20)), "no message"),
    "bomb.db3.zstd": (zstd_of_zeros(b"SQLite format 3\0", 100), "times its size"),
    "zeros.mcap.zstd": (zstd_of_zeros(b"", 100), "is no bag"),
    "binary.pcd": (f"{PCD}POINTS {HUGE}\nDATA binary\n".encode(), "beyond the limit"),
    "organised.pcd": (
        f"{PCD}WIDTH {HUGE}\nHEIGHT {HUGE}\nDATA ascii\n".encode(),
        "beyond the limit",
    ),
    "count.pcd": (f"{PCD}COUNT 1 1 {HUGE}\nPOINTS 9999999\nDATA ascii\n".encode(), "too short"),
    "packed.pcd": (
        f"{PCD}POINTS 1\nDATA binary_compressed\n".encode() + struct.pack("<II", 0, HUGE),
        "beyond the limit",
    ),
    "vertices.ply": (f"{PLY}element vertex {HUGE}\n{XYZ}".encode(), "beyond the limit"),
    "faces.ply": (
        f"{PLY}element a {HUGE}\nelement b {HUGE}\nproperty list uint int i\n"
        f"element vertex 1\n{XYZ}".encode(),
        "shorter than it claims",
    ),
    "deep.yaml": (b"a: " + b"[" * 10**6, "nesting is too deep"),
    "wide.yaml": (b"version: 1\nsize: [1e9, 1e9]\nintrinsics: [1e9, 1e9, 5, 5]", "limit of 8192"),
    "aliases.yaml": (
        f"a: &a [{'1,' * 9999}1]\ncam0: {{resolution: [{'*a,' * 9999}*a]}}".encode(),
        "expected a number",
    ),
    "comma.yaml": (b", a: 1", "out of place"),
    "values.yaml": (b"a:\n" + b"- 1\n" * 10**6, "limit of 300000 values"),
    "keys.yaml": (b"a: 1\n" * 800_000, "limit of 300000 values"),
    "list.yaml": (b"[" + b"1," * 2 * 10**6, "limit of 300000 values"),
    "braces.yaml": (b"{" * 4 * 10**6, "nesting is too deep"),
    "line.txt": (b"1 " * 10**6, "longer than the limit"),
}


def check_refusal(words, *arguments):
    result = capped(*arguments)
    assert result.returncode == 2, result.stderr
    assert words in result.stderr


@pytest.mark.parametrize("name", FILES)
def test_files(tmp_path, name):
    (tmp_path / name).write_bytes(FILES[name][0])
    check_refusal(FILES[name][1], "info", tmp_path / name)


@pytest.mark.parametrize("name", ["a.pcd", "a.bin", "a.yaml"])
def test_files_that_really_are_that_large(tmp_path, name):
    with (tmp_path / name).open("wb") as file:
        file.truncate(2**36)
    check_refusal("larger than the limit", "info", tmp_path / name)


PIXEL = np.zeros((1, 1), np.uint8)


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (
            lambda bag: bag.image("/image", SECOND, PIXEL, "rgb8", width=HUGE, height=HUGE),
            "limit of 8192",
        ),
        (
            lambda bag: bag.image(
                "/image", SECOND, PIXEL, "rgb8", width=8192, height=8192, step=HUGE
            ),
            "too short",
        ),
        (
            lambda bag: bag.compressed("/image", SECOND, png_of_size(2**31 - 1, 2**31 - 1), "png"),
            "limit of 8192",
        ),
    ],
    ids=["sides", "rows", "png"],
)
def test_messages(tmp_path, out, write, words):
    check_refusal(words, "run", one_frame(tmp_path / "a.bag", write), "-o", out, *WALL_INTRINSICS)


def test_an_experiment(tmp_path, out):
    frame = b"\x28\xb5\x2f\xfd\xa0" + struct.pack("<I", HUGE)
    (tmp_path / "experiment.stillsim").write_bytes(b"stillmap experiment 2\n" + frame + bytes(9))
    check_refusal("is damaged", "sim", "replay", tmp_path, "-o", out)
