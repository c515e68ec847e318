import math
from itertools import product

import numpy as np
import pytest
from oracle import turn_time

from agv_turn_planner import SettingError, Vehicle


@pytest.mark.parametrize('min_pivot_angle', [0, 0.1, math.pi / 2, math.pi])
def test_one_turn_and_arrays_of_turns_take_the_oracles_time(min_pivot_angle):
    vehicle = Vehicle(1, 0.5, 2, min_pivot_angle)
    headings = [-math.pi, -2, -math.pi / 2, 0, 1e-12, 0.05, 0.1, math.pi / 2, 3.1, math.pi]
    turns = list(product(headings, headings, range(4)))
    expected = pytest.approx([turn_time(vehicle, *turn) for turn in turns], abs=1e-9)
    assert [vehicle.turn(*turn)[1] for turn in turns] == expected
    assert vehicle.turn_times(*map(np.array, zip(*turns, strict=True))).tolist() == expected


@pytest.mark.parametrize('value', [0, -1, math.nan, math.inf, '2', None])
def test_a_senseless_limit_is_refused_with_the_range(value):
    with pytest.raises(SettingError, match=r'max_speed must be a number from 0\.001 to 100 m/s'):
        Vehicle(max_speed=value)
