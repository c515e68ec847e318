"""What a scan adds to the memory, and what makes it forget."""

import math

import numpy as np
import pytest
from body_check import floor_of
from laser_rig import AGV, RAYS, STEP, box, cast

from agv_turn_planner.common.geometry import Pose
from agv_turn_planner.obstacles.memory import ObstacleMemory
from agv_turn_planner.obstacles.scan import Scan, readable

HERE = Pose(0.0, 0.0, 0.0)
PALLET, NOTHING = cast(HERE, [box(3, 0)]), np.full(RAYS, math.inf)


def see(memory, ranges, now=0.0, walls=None, step=STEP):
    memory.see(Scan(0j, 0.0, step, ranges), HERE, AGV.body, walls, now)
    return memory.obstacles.points


def test_ranges_are_read_as_rep_117_has_them():
    given = np.array([math.nan, math.inf, -math.inf, 0.0, 0.05, -1.0, 2.0, 31.0])
    meant = [math.nan, math.inf, 0.1, math.nan, math.nan, math.nan, 2.0, math.inf]
    np.testing.assert_array_equal(readable(given, 0.1, 30.0), meant)


@pytest.mark.parametrize('step', [STEP, -STEP])
def test_it_forgets_only_what_it_sees_past(step):
    memory, ranges = ObstacleMemory(), cast(HERE, [box(3, 0.3)])
    points = see(memory, ranges, step=step)
    assert points.imag.mean() == pytest.approx(math.copysign(0.3, step), abs=0.02)
    assert len(see(memory, np.full(RAYS, math.nan), step=step)) == len(points)
    assert np.isin(points, see(memory, np.full(RAYS, 2.0), step=step)).all()  # hidden behind that
    left = see(memory, NOTHING[: RAYS // 2], step=step)
    assert len(left) and (left.imag * step < 0.05 * STEP).all()
    assert not len(see(memory, NOTHING, step=step))


def test_what_is_out_of_sight_lasts_for_the_memory_unless_the_clock_jumps_back():
    memory, blind = ObstacleMemory(120.0), np.full(RAYS, math.nan)
    see(memory, PALLET)
    see(memory, PALLET, 100.0)
    assert len(see(memory, blind, 219.0)) and not memory.obstacles.first_seen.any()
    assert not len(see(memory, blind, 221.0))
    see(memory, PALLET, 222.0)
    assert not len(see(memory, blind, 5.0))


def test_one_ray_counts_when_the_next_scan_has_it_too():
    memory, pole = ObstacleMemory(), np.where(np.arange(RAYS) == 0, 4.0, math.inf)
    assert not len(see(memory, pole))
    assert see(memory, pole).tolist() == [4.0]


def test_the_map_explains_its_walls_and_not_what_stands_before_them():
    walls = floor_of([(-4, -4, 4, 4)], [(3, -4, 3.05, 4)]).map
    assert not len(see(ObstacleMemory(), cast(HERE, [(2.92, -3, 3, 3)]), walls=walls))
    assert len(see(ObstacleMemory(), cast(HERE, [(2.8, -1, 3, 1)]), walls=walls))
