"""The grid of a busy office, from each height of the camera."""

import pytest
from grid_scores import HEIGHTS, make_ward, score


@pytest.mark.parametrize("height", HEIGHTS)
def test_furniture_is_not_free_and_the_floor_is(tmp_path, height):
    for is_noisy in (False, True):
        result = score(make_ward(tmp_path, 3, height, is_noisy))
        assert result.free_furniture <= 0.1
        assert result.free_floor > 30
