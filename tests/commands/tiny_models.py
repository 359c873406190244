"""ONNX files that give fixed outputs, in the layouts of real detectors."""

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

ANCHORS = 40 * 32 + 20 * 16 + 10 * 8  # Of the strides 8, 16 and 32 at 320x256.
NAMES = {0: "person", 1: "potted plant", 2: "kid's car"}


def write_model(path, outputs, names=NAMES, image=(1, 3, 256, 320), **metadata):
    nodes = [
        helper.make_node("ReduceMean", ["image"], ["mean"], keepdims=0),
        helper.make_node("Sub", ["mean", "mean"], ["zero"]),
        *(helper.make_node("Add", [f"c{i}", "zero"], [f"out{i}"]) for i in range(len(outputs))),
    ]
    graph = helper.make_graph(
        nodes,
        "tiny",
        [helper.make_tensor_value_info("image", TensorProto.FLOAT, image)],
        [
            helper.make_tensor_value_info(f"out{i}", TensorProto.FLOAT, np.shape(values))
            for i, values in enumerate(outputs)
        ],
        [numpy_helper.from_array(np.float32(values), f"c{i}") for i, values in enumerate(outputs)],
    )
    model = helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 13)])
    helper.set_model_props(model, {**metadata, **({"names": str(names)} if names else {})})
    onnx.save(model, path)
    return path


def outputs_for(layout, class_id=1):
    """One thing of 64x128 pixels around (100, 140), and a weaker repeat of it."""
    scores = np.eye(len(NAMES))[class_id]
    if layout == "yolo26":
        return [[[[68, 76, 132, 204, 0.9, class_id], [0, 0, 9, 9, 0.1, 0]]]]
    if layout.startswith("rt-detr"):
        box = np.divide([100, 140, 64, 128], [320, 256, 320, 256])
        classes = 0.9 * scores if layout == "rt-detr with scores" else [0.9, class_id]
        return [[[[*box, *classes], [0.5, 0.5, 0.1, 0.1, *np.zeros(len(classes))]]]]
    if layout == "yolov5":
        table = np.zeros((1, 3 * ANCHORS, 5 + len(NAMES)))
        table[0, 7], table[0, 4000] = (
            [102, 141, 64, 128, 0.8, *scores],
            [100, 140, 64, 128, 0.9, *scores],
        )
        return [table]
    if layout.startswith("yolox"):
        table = np.zeros((1, ANCHORS, 5 + len(NAMES)))
        # The cell (6, 8) of stride 16.
        table[0, 40 * 32 + 8 * 20 + 6] = [0.25, 0.75, np.log(4), np.log(8), 0.9, *scores]
        if layout == "yolox in pixels":
            table[0, :, :4] = [100, 140, 64, 128]
        return [table]
    table = np.zeros((1, ANCHORS, 4 + len(NAMES)))
    table[0, 5], table[0, 900] = (
        [102, 141, 64, 128, *0.8 * scores],
        [100, 140, 64, 128, *0.9 * scores],
    )
    if layout == "transposed":
        return [table]
    if layout == "boxes":
        return [table.transpose(0, 2, 1)]
    # The second prototype is positive left of x = 100.
    prototypes = np.ones((1, 2, 64, 80))
    prototypes[0, 1] = 24.5 - np.arange(80)
    table = np.dstack([table, np.tile([0, 1], (1, ANCHORS, 1))])
    return [prototypes, table.transpose(0, 2, 1)]
