import io
import json
import resource
import subprocess

import numpy as np
from bag_writer import open_bag, read_list
from helpers import PROGRAM, stillmap_json
from PIL import Image

WALL_LENS = [250, 250, 159.5, 119.5]
WALL_SIZE = (320, 240)
STILL = [0, 0, 0, 0, 0, 0, 1]
SECOND = 10**9


def our_values(*arguments):
    """What our readers find: see print_input.cc."""
    return json.loads(subprocess.check_output([PROGRAM.with_name("print_input"), *arguments]))


def our_frame(path, index=0):
    """The colour image and the depth in metres that a run gets."""
    output = subprocess.check_output([PROGRAM.with_name("print_input"), "frame", path, str(index)])
    line, data = output.split(b"\n", 1)
    facts = json.loads(line)
    colour = np.frombuffer(data, np.uint8, 3 * np.prod(facts["shape"])).reshape(*facts["shape"], 3)
    depth = np.frombuffer(data, "<u2", offset=colour.size).reshape(-1, facts["shape"][1])
    return colour, np.where(depth == 65535, 0, depth) / (facts["units"] or 1)


def frames_of(folder, stream):
    return [
        (time, np.asarray(Image.open(folder / row[0])))
        for time, row in read_list(folder / f"{stream}.txt")
    ]


def encoded(pixels, form="PNG", **options):
    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, form, **options)
    return buffer.getvalue()


def one_frame(path, write, size=WALL_SIZE, kind="bag"):
    """A bag of a calibration, and what `write(bag)` adds at one second."""
    with open_bag(path, kind) as bag:
        bag.camera_info(
            "/camera/color/camera_info", SECOND, size, [size[0], size[0], size[0] / 2, size[1] / 2]
        )
        write(bag)
    return path


def poses_from(source, out, *flags):
    stillmap_json("run", source, "-o", out, *flags)
    return (out / "trajectory.txt").read_text()


def counts_of(path):
    return {stream["name"]: stream["count"] for stream in stillmap_json("info", path)["streams"]}


def capped(*arguments):
    """Runs with 1 GB of address space and a second of CPU time."""

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (1, 1))

    return subprocess.run(
        [PROGRAM, *map(str, arguments)], capture_output=True, text=True, preexec_fn=limit
    )
