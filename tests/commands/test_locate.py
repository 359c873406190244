"""`stillmap locate`: from folders, videos, maps and scenarios, with its faults and its page."""

import csv
import json
import shutil
import sys

import numpy as np
import onnx
import pytest
from helpers import ROOT, WALL_INTRINSICS, refusal, stillmap, stillmap_json
from onnx import TensorProto, helper, numpy_helper
from PIL import Image
from tiny_models import outputs_for, write_model

TOUR = """
version: 1
base: tour
seed: 31
duration: 8 s
world: {kind: home}
robots: {robot: {sensors: {camera: {size: [320, 192], intrinsics: [160, 160, 159.5, 95.5]}}}}
"""


def write_walk(folder, seed=1, offset=0, brightness=1, count=12):
    """Images of a long mural, each half a width further on."""
    blots = np.random.default_rng(seed).integers(0, 256, (30, 300, 3)) * brightness
    mural = Image.fromarray(np.uint8(blots)).resize((2400, 240), Image.Resampling.NEAREST)
    folder.mkdir()
    for i in range(count):
        mural.crop((160 * i + offset, 0, 160 * i + offset + 320, 240)).save(folder / f"{i}.png")
    return folder


def write_backbone(path, seed):
    kernel = np.random.default_rng(seed).normal(size=(32, 3, 24, 24)).cumsum(2).cumsum(3)
    kernel -= kernel.mean((2, 3), keepdims=True)
    graph = helper.make_graph(
        [helper.make_node("Conv", ["image", "kernel"], ["map"], strides=[8, 8], pads=[8] * 4)],
        "backbone",
        [helper.make_tensor_value_info("image", TensorProto.FLOAT, [1, 3, 320, 320])],
        [helper.make_tensor_value_info("map", TensorProto.FLOAT, [1, 32, 40, 40])],
        [numpy_helper.from_array(np.float32(kernel), "kernel")],
    )
    onnx.save(
        helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 13)]), path
    )
    return path


def places_in(out):
    with (out / "places.csv").open() as file:
        return [row["place"] for row in csv.DictReader(file)]


def numbers(*bounds):
    return [str(number) for number in range(*bounds)]


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    folder = write_walk(tmp_path_factory.mktemp("locate") / "walk")
    stillmap("locate", "build", folder, "-o", folder.with_suffix(".graph"))
    return folder


@pytest.fixture
def graph(walk):
    return walk.with_suffix(".graph")


@pytest.fixture(scope="module")
def tour(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tour")
    (folder / "tour.yaml").write_text(TOUR)
    stillmap("locate", "build", folder / "tour.yaml", "-o", folder / "graph")
    flags = "--method", "grnn", "--evidence"
    stillmap("locate", "query", folder / "graph", folder / "tour.yaml", "-o", folder, *flags)
    return folder


@pytest.mark.parametrize("method", ["filter", "retrieval", "goln", "grnn"])
def test_a_place_is_an_images_index_even_at_dusk_and_from_aside(graph, tmp_path, out, method):
    dusk = write_walk(tmp_path / "dusk", offset=19, brightness=0.2)
    summary = stillmap_json("locate", "query", graph, dusk, "-o", out, "--method", method)
    assert summary == json.loads((out / "summary.json").read_text())
    assert (out / "places.csv").read_text().startswith("frame,place,probability\n0,0,0.9")
    assert places_in(out) == numbers(12)


def test_images_from_elsewhere_are_unknown(graph, tmp_path, out):
    elsewhere = write_walk(tmp_path / "elsewhere", seed=2)
    Image.new("RGB", (1, 1)).save(elsewhere / "12.png")
    assert stillmap_json("locate", "query", graph, elsewhere, "-o", out)["unknown"] == 13
    assert places_in(out) == ["unknown"] * 13


def test_every_views_and_frames_choose_and_group_the_images(walk, tmp_path, out):
    built = stillmap_json("locate", "build", walk, "-o", tmp_path / "g", "--every", 2, "--views", 3)
    assert (built["places"], built["edges"], built["views"]) == (2, 1, 6)
    assert built == stillmap_json("info", tmp_path / "g")
    stillmap("locate", "query", tmp_path / "g", walk, "-o", out, "--every", 2, "--frames", "4:9")
    assert places_in(out) == ["0", "1", "1"]
    assert "12 images do not divide" in refusal(
        "locate", "build", walk, "-o", out / "g", "--views", 5
    )


def test_a_graph_of_one_image_knows_that_image(walk, tmp_path, out):
    stillmap("locate", "build", walk / "3.png", "-o", tmp_path / "g")
    for method in ("filter", "grnn"):
        stillmap("locate", "query", tmp_path / "g", walk / "3.png", "-o", out, "--method", method)
        assert places_in(out) == ["0"]


def test_a_broken_image_keeps_its_number(walk, tmp_path, out):
    broken = shutil.copytree(walk, tmp_path / "broken")
    (broken / "4.png").write_bytes(b"")
    assert stillmap("locate", "build", broken, "-o", tmp_path / "g").stderr.count("4.png") == 1
    assert stillmap_json("locate", "query", tmp_path / "g", broken, "-o", out)["unreadable"] == 1
    assert places_in(out) == [*numbers(4), "unknown", *numbers(5, 12)]


def test_a_graph_keeps_to_its_backbone_by_content_and_names_it(walk, graph, tmp_path, out):
    ours, theirs = (write_backbone(tmp_path / f"{name}.onnx", i) for i, name in enumerate("ab"))
    stillmap("locate", "build", walk, "-o", tmp_path / "g", "--backbone", ours)
    query = "locate", "query", tmp_path / "g", walk, "-o", out
    assert "the backbone a.onnx, and not with the built-in" in refusal(*query)
    assert "a.onnx, and not with the backbone b.onnx" in refusal(*query, "--backbone", theirs)
    assert "Leave out --backbone" in refusal(*query[:2], graph, *query[3:], "--backbone", ours)
    assert not out.exists()
    stillmap(*query, "--backbone", ours.rename(tmp_path / "renamed.onnx"))
    assert places_in(out) == numbers(12)


def test_a_segmenter_adds_objects_but_is_no_backbone(walk, tmp_path):
    model = write_model(tmp_path / "fixed.onnx", outputs_for("boxes"))
    build = "locate", "build", walk, "-o", tmp_path / "g"
    assert stillmap_json(*build, "--segmenter", model)["objects"] == 12
    assert "1xCxHxW" in refusal(*build, "--backbone", model)


def test_a_map_gives_places_with_depth(recording, tmp_path, out):
    stillmap("run", recording, "-o", tmp_path / "run", *WALL_INTRINSICS)
    built = stillmap_json("locate", "build", tmp_path / "run/map.stillmap", "-o", tmp_path / "g")
    assert (built["places"], built["has_depth"]) == (1, True)
    stillmap("locate", "query", tmp_path / "g", recording, "-o", out, *WALL_INTRINSICS)
    assert places_in(out) == ["0"] * 12


def test_the_same_input_gives_the_same_bytes(walk, graph, tmp_path):
    stillmap("locate", "build", walk, "-o", tmp_path / "g", "--threads", 1)
    assert (tmp_path / "g").read_bytes() == graph.read_bytes()


def test_a_graph_of_format_1_still_answers(walk, out):
    stillmap("locate", "query", ROOT / "tests/data/graph_1/places.graph", walk, "-o", out)
    assert places_in(out)[:3] == numbers(3)


def test_weights_of_format_1_still_answer(walk, graph, out):
    weights = ROOT / "tests/data/locate_weights_1/weights.json"
    stillmap("locate", "query", graph, walk, "-o", out, "--method", "grnn", "--weights", weights)
    assert places_in(out)[:3] == numbers(3)


def test_wrong_files_and_flags_are_refused(walk, graph, tmp_path, out):
    (tmp_path / "notes").write_text("mine")
    assert "is not a graph" in refusal("locate", "build", walk, "-o", tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"
    assert "is not a graph" in refusal("locate", "query", tmp_path / "notes", walk, "-o", out)
    query = "locate", "query", graph, walk, "-o", out
    assert "--seed is for a scenario" in refusal(*query, "--seed", 1)
    assert "not JSON" in refusal(*query, "--method", "goln", "--weights", tmp_path / "notes")
    assert "0.5 to 100" in refusal("locate", "build", "tour", "-o", out, "--spacing", 0)


def test_a_simulated_world_is_scored_beside_chance(tour):
    summary = json.loads((tour / "summary.json").read_text())
    size = summary["graph"]
    assert size["views"] == 4 * size["places"] > 30
    assert size["objects"] > 30
    assert summary["configuration"]["true_masks"]
    assert summary["exact_by_chance"] == pytest.approx(1 / size["places"])
    assert summary["within_one_hop"] >= summary["exact"] >= 0.75


def test_another_world_is_not_scored(tour, out):
    flags = "--seed", 32, "--duration", 2
    summary = stillmap_json(
        "locate", "query", tour / "graph", tour / "tour.yaml", "-o", out, *flags
    )
    assert summary["exact"] is None
    # One image does not tell it from a home with the same furniture.
    assert places_in(out)[1:] == ["unknown"] * 3


@pytest.mark.parametrize("name", ["goln", "grnn"])
def test_the_networks_follow_their_equations(tour, name):
    weights = json.loads((ROOT / "src/stillmap/places/ranking/weights.json").read_text())[name]
    run = json.loads((tour / "evidence.json").read_text())
    views = len(run["views"])
    links = np.eye(views + len(run["objects"]))
    links[:views, :views] += [
        [b in run["neighbours"][a] for b in run["views"]] for a in run["views"]
    ]
    for node, shown_in in enumerate(run["objects"], views):
        links[node, shown_in] = links[shown_in, node] = 1
    degrees = links[:views, :views].sum(1)
    spread = links[:views, :views] / np.sqrt(np.outer(degrees, degrees))
    siblings = np.equal.outer(run["views"], run["views"]) / 4

    def layer(key, *parts):
        inputs = np.hstack(np.broadcast_arrays(*parts))
        matrix = np.reshape(weights[f"{key}.weight"], (-1, inputs.shape[-1]))
        return inputs @ matrix.T + weights[f"{key}.bias"]

    def perceptron(key, *parts):
        return layer(f"{key}.output", layer(f"{key}.hidden", *parts).clip(0))

    memory = np.zeros((views, 16))
    for frame in run["frames"]:
        nodes = layer("embed", np.reshape(frame["features"], (-1, 7))).clip(0)
        query = nodes.max(0)
        for step in range(2):
            heard = links @ perceptron(f"messages.{step}", nodes) / links.sum(1)[:, None]
            nodes = perceptron(f"updates.{step}", nodes, heard, query)
            query = perceptron("whole", nodes.mean(0), query)
        nodes = nodes[:views]
        if name == "grnn":
            past = layer("recurrence", memory, spread @ memory, siblings @ memory)
            nodes = memory = (nodes + past).clip(0, 6)
        odds = np.exp(layer("head", nodes)[:, 0])
        np.testing.assert_allclose(frame[name], odds / odds.sum(), atol=1e-4)


@pytest.mark.parametrize("has_torch", [False, pytest.param(True, marks=pytest.mark.torch)])
def test_training_gives_weights_that_run_as_in_pytorch_or_says_what_it_needs(
    tour, out, monkeypatch, has_torch
):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "build/python"))
    monkeypatch.setenv("STILLMAP_PYTHON", sys.executable)
    train = "locate", "train", tour / "tour.yaml", "-o", out, "--worlds", 2, "--steps", 30
    if has_torch:
        assert stillmap_json(*train)["difference_from_pytorch"] < 1e-4
    else:
        assert "needs PyTorch" in refusal(*train)


def test_the_page_shows_each_query_beside_its_match(visit, walk, tmp_path, graph, out):
    named = shutil.copytree(walk, tmp_path / "<img src=x>")
    stillmap("locate", "query", graph, named, "-o", out)
    page = visit(out / "report.html")
    assert page.text_content("#title") == str(named)
    ring = page.get_attribute("#answer", "cx")
    page.fill("#slider", "7")
    assert page.text_content("#query-caption") == "Frame 7"
    assert page.text_content("#match-caption").startswith("Place 7, with probability")
    assert page.get_attribute("#query", "src") == page.get_attribute("#match", "src")
    assert page.get_attribute("#answer", "cx") != ring


def test_gardens_point_by_night(shared_data, tmp_path, out):
    walks = shared_data / "places/gardens_point"
    stillmap("locate", "build", walks / "day_right", "-o", tmp_path / "g", "--every", 1)
    stillmap("locate", "query", tmp_path / "g", walks / "night_right", "-o", out)
    right = [one != "unknown" and abs(int(one) - i) <= 2 for i, one in enumerate(places_in(out))]
    assert np.mean(right) >= 0.8
