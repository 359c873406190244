import json

import numpy as np
from helpers import stillmap_json
from PIL import Image
from sim_helpers import write_scenario

# Near enough to be checked pixel by pixel.
SMALL_HERD = """
base: herd
duration: 1 s
world: {clutter: off}
groups: {zebras: {count: 6, spread: 10 m, scale: 1}, horses: off}
robots: {drone: {sensors: {camera: {size: [320, 180]}}}}
dataset:
  views:
    far: off
    close: off
    near: {distance: [4 m, 8 m], elevation: [5 deg, 40 deg]}
"""


def dataset_words(folder, text=SMALL_HERD, images=10):
    scenario = write_scenario(folder.with_suffix(".yaml"), text)
    return ["sim", "dataset", scenario, "-o", folder, "--images", str(images)]


def make_dataset(folder, text=SMALL_HERD, images=10, *flags):
    return stillmap_json(*dataset_words(folder, text, images), *flags)


def read_json(path):
    return json.loads(path.read_text())


def write_json(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content))
    return path


def write_image(path, width=320, height=256):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(np.full((height, width, 3), 90, np.uint8)).save(path)
    return path
