import math

import numpy as np
import pytest
from body_check import BOX, FORKLIFT, BodyCheck, cluttered_floor, floor_of

from agv_turn_planner import Floor, SettingError, Vehicle
from agv_turn_planner.floor.sweep import Sweeper
from agv_turn_planner.floor.walls import KeepOut
from agv_turn_planner.motion.nurbs import Nurbs
from agv_turn_planner.motion.shapes import Arc, Line, Spline

HALL = (-4, -4, 14, 14)
QUARTER = math.pi / 2


def sweeper(floor, footprint=BOX, horizon=0.0, **body):
    return Sweeper(Vehicle(footprint=footprint, **body).body, floor, horizon)


@pytest.mark.parametrize(
    'given',
    [
        '1.2x0.8',
        ' 1.2 X .8 m',
        '1.2×0.8',
        '[ [0.6, 0.4], [-0.6, 0.4],\n [-0.6, -.4], [6e-1, -0.4] ]',
        np.array(BOX),
        [*BOX, BOX[0]],
        [BOX[0], *BOX],
    ],
)
def test_a_footprint_is_read_as_people_write_it(given):
    vehicle = Vehicle(footprint=given)
    assert list(vehicle.footprint) == BOX
    assert {vehicle} == {Vehicle(footprint=str(vehicle.footprint))}


@pytest.mark.parametrize('given', ['', '[]', [], None])
def test_an_empty_footprint_is_none(given):
    assert Vehicle(footprint=given) == Vehicle()


@pytest.mark.parametrize(
    ('given', 'cause'),
    [
        ([BOX[0], BOX[2], BOX[1], BOX[3]], 'crosses itself'),
        ('1200x800', 'millimetres'),
        ('120x80', 'centimetres'),
        (BOX[:2], 'corners, not 2'),
        ([(0, 0), (1, 0), (2, 0)], 'no area'),
        ([(0, 0), (1, 0), (math.nan, 1)], 'finite'),
        ('1,2x0,8', 'as in 1.2x0.8'),
        ('[[1, 2], [3, 4]', 'as in 1.2x0.8'),
        ([(1, 0, 0), (0, 1, 0), (0, 0, 0)], 'as in 1.2x0.8'),
        (0.5, 'as in 1.2x0.8'),
    ],
)
def test_a_bad_footprint_is_refused_with_the_cause(given, cause):
    with pytest.raises(SettingError, match=cause):
        Vehicle(footprint=given)


def test_the_gap_in_an_aisle_is_what_a_tape_would_measure():
    aisle = floor_of([(-2, -0.6, 9, 0.6)])
    for body, gap in ({}, 0.2), ({'footprint': (), 'robot_radius': 0.5}, 0.1):
        gaps = sweeper(aisle, horizon=1, **body).along(Line((0, 0), (8, 0))).gaps
        assert gaps == pytest.approx(gap, abs=0.002)


def test_the_end_that_leads_decides_whether_a_lane_is_open():
    bay, lane = sweeper(floor_of([(-2, -1, 5, 1)]), FORKLIFT), Line((0, 0), (4, 0))
    assert not bay.clears(lane)
    assert bay.clears(lane, backward=True)


@pytest.mark.parametrize('footprint', [BOX, ()])
@pytest.mark.parametrize(
    'lane', [((0, 0), (9, 0)), ((6, 6), (7, 7)), ((20, 0), (30, 0)), ((0, 10), (-9, 10))]
)
def test_nothing_passes_a_thin_wall_or_drives_within_a_wall_or_off_the_map(lane, footprint):
    floor = floor_of([(-9, -9, 99, 99)], [(4, -2, 4.03, 2), (4, 4, 9, 9)], resolution=0.03)
    assert not sweeper(floor, footprint, footprint_padding=0).clears(Line(*lane))


def test_a_keep_out_mask_has_its_own_grid_and_only_its_occupied_cells_count():
    mask = KeepOut(np.array([[100, 0, -1, 0, 99]], np.int8).T, 2.0, (3, -1))
    body = sweeper(Floor(keepout=mask))
    assert [body.clears(Line((0, y), (9, y))) for y in (0, 4, 8, 50)] == [False, True, True, True]


@pytest.mark.parametrize(('y', 'radius', 'is_clear'), [(0, 0, 0), (0.7, 0.26, 0), (0.7, 0.24, 1)])
def test_a_disc_blocks_the_body_as_a_wall_does(y, radius, is_clear):
    body = sweeper(Floor().with_blocked([(4, y, radius)]))
    assert body.clears(Line((0, 0), (9, 0))) == is_clear


def test_a_corner_may_allow_a_quarter_turn_one_way_round_and_no_half_turn():
    room = sweeper(floor_of([HALL], [(-2, -2, -1, 2), (-2, -2, 2, -1)]), FORKLIFT).room((0, 0))
    assert room.turn(0, QUARTER) == pytest.approx(QUARTER)
    assert room.turn(0, math.pi) is None
    post = sweeper(floor_of([HALL], [(0.8, 0.8, 0.9, 0.9)]), FORKLIFT).room((0, 0))
    assert post.turn(0, QUARTER) == pytest.approx(-3 * QUARTER)


def test_the_corner_within_a_curve_is_swept_as_a_turn():
    corners = (0, 0), (5, 0), (5, 5)
    bent = Spline((0, 0), (5, 5), Nurbs(corners, 1, (0, 0, 0.5, 1, 1)))
    assert not sweeper(floor_of([HALL], [(5.7, -0.05, 5.8, 0.05)])).clears(bent)
    assert sweeper(floor_of([HALL], [(5.8, -0.05, 5.9, 0.05)])).clears(bent)


def test_a_body_that_touches_may_move_away_and_no_nearer():
    body = sweeper(floor_of([HALL], [(0.6, -2, 1, 2), (-3.1, -2, -3, 2)]))
    back = body.along(Line((-0.03, 0), (-4, 0)), backward=True)
    assert back.touches[0]
    assert back.offsets[body.leaving(back.gaps).argmax()] == pytest.approx(2.33, abs=0.03)
    assert body.leaving(body.along(Line((-0.03, 0), (-0.01, 0))).gaps)[-1]
    askew = (-0.15, 0), math.radians(30)
    assert body.room(askew[0]).turn(askew[1], 0) is None
    assert body.room(*askew).turn(askew[1], 0) == pytest.approx(-askew[1])


@pytest.mark.parametrize('seed', range(4))
def test_sweeps_and_pivots_agree_with_the_independent_check(seed):
    rng = np.random.default_rng(seed)
    floor, corners = cluttered_floor(rng, 14), [BOX, FORKLIFT][seed % 2]
    body, check = sweeper(floor, corners), BodyCheck(floor, corners)
    verdicts = set()
    for _ in range(25):
        begin = rng.uniform(0.5, 11.5, 2)
        ends = tuple(begin), tuple(begin + rng.uniform(-1, 1, 2))
        shape = Line(*ends) if rng.random() < 0.5 else Arc(*ends, rng.choice([-0.8, 2.0]))
        heading, angle = rng.uniform(-3, 3, 2)
        turning = [(*begin, yaw) for yaw in np.linspace(heading, heading + angle, 200)]
        for kind, is_clear, poses in (
            ('lane', body.clears(shape), shape.poses(np.linspace(0, shape.length, 200))),
            ('pivot', body.room(tuple(begin)).allows(heading, angle), turning),
        ):
            assert check.keeps(0.05 if is_clear else 0.08, poses) == is_clear
            verdicts.add((kind, is_clear))
    assert len(verdicts) == 4
