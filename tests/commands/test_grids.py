"""The grids of busy buildings, against the simulator's true ones."""

import pytest
from grid_scores import HEIGHTS, make_ward, score
from grid_truth import FREE, free_furniture, is_called_free
from lidar_scenes import make_scene
from measures import stillmap


@pytest.mark.long
@pytest.mark.parametrize("height", HEIGHTS)
def test_furniture_is_not_free_and_the_floor_is(tmp_path, height):
    for is_noisy in (False, True):
        result = score(make_ward(tmp_path, 3, height, is_noisy))
        assert result.free_furniture <= 0.1
        assert result.free_floor > 30


@pytest.mark.long
def test_a_bench_that_no_ring_of_the_lidar_hits_is_not_free(tmp_path):
    lidar = make_scene(tmp_path, "hall-glass", 1, duration=15)
    output = tmp_path / "out"
    stillmap("run", lidar, "-o", output, "--dense", "--sensors", "lidar")
    assert free_furniture(lidar.parents[2], output) <= 0.1
    assert is_called_free(lidar.parents[2], output, FREE).mean() > 0.5
