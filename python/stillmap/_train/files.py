"""What a training leaves in its folder."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import onnx
import torch
from torch import nn

from stillmap._train.data import InputError

WEIGHTS_FORMAT = 1


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a path to write, which takes the place of `path` once it is whole."""
    partial = path.with_name(path.name + ".partial")
    yield partial
    partial.replace(path)


def read_tensors(path: Path) -> dict[str, Any]:
    try:
        return dict(torch.load(path, map_location="cpu", weights_only=True))
    except Exception as error:  # A damaged file raises nearly anything.
        raise InputError(f"{path} is damaged, or not from `stillmap train`.") from error


def write_weights(network: nn.Module, description: dict[str, Any], path: Path) -> None:
    with replacing(path) as partial:
        torch.save(
            {"version": WEIGHTS_FORMAT, **description, "weights": network.state_dict()}, partial
        )


def load_weights(network: nn.Module, description: dict[str, Any], path: Path) -> None:
    """Of a network for another task or other classes, only the trunk is taken."""
    stored = read_tensors(path)
    if stored.get("version") != WEIGHTS_FORMAT:
        raise InputError(
            f"{path} is from a newer release of Stillmap, or not from `stillmap train`."
        )
    is_alike = all(stored[key] == value for key, value in description.items())
    weights = {
        name: one
        for name, one in stored["weights"].items()
        if is_alike or name.startswith("trunk.")
    }
    network.load_state_dict(weights, strict=is_alike)


def write_onnx(
    network: nn.Module, size: tuple[int, int], metadata: dict[str, str], path: Path
) -> None:
    """`size` is the input's width and height."""
    logging.getLogger("torch.onnx").setLevel(logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        images = torch.zeros(1, 3, size[1], size[0])
        model = torch.onnx.export(
            network, (images,), input_names=["images"], verbose=False
        ).model_proto
    # The exporter notes the paths of our source in each node.
    for entry in (model.graph, *model.graph.node, *model.graph.value_info):
        del entry.metadata_props[:]
    onnx.helper.set_model_props(model, metadata)
    with replacing(path) as partial:
        partial.write_bytes(model.SerializeToString())
