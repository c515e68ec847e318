"""Curves across corners save time, keep clear, and leave all that was there."""

import math
import random

import numpy as np
import pytest
from body_check import BOX, BodyCheck, floor_of
from sketches import random_heavy_vehicle, random_site, sketch, time_or_infinity

from agv_turn_planner import (
    Edge,
    NoRouteError,
    Pivot,
    Planner,
    Roadmap,
    SettingError,
    Traffic,
    Vehicle,
    Vertex,
    load_roadmap,
    save_roadmap,
    smooth_roadmap,
)
from agv_turn_planner.checks import check_roadmap

HEAVY = Vehicle(2.0, 1.0, max_acceleration=0.5, max_rotation_acceleration=1.0, footprint=BOX)
PLACES = {'A': (0, 0), 'B': (10, 0), 'C': (10, 10)}


def bend(first=None, second=None, **corner):
    level = corner.get('level')
    vertices = [Vertex('A', 0, 0, level=level), Vertex('B', 10, 0, **corner)]
    edges = [Edge('A', 'B', **first or {}), Edge('B', 'C', **second or {})]
    return Roadmap([*vertices, Vertex('C', 10, 10, level=level)], edges)


def curves_of(roadmap):
    return [edge for edge in roadmap.edges() if edge.radius]


def test_a_curve_saves_the_stop():
    # 9 m, a quarter circle of radius 1 and 9 m, which strays by 1 - cos(45°).
    smoothed = smooth_roadmap(bend(), HEAVY, max_deviation=(1 - math.sqrt(0.5)) / 0.995)
    assert Planner(smoothed, HEAVY).plan('A', 'C').travel_time == pytest.approx(15.57, abs=0.01)


@pytest.mark.parametrize('end', [(20, 3), (17, -7), (10, 10), (3, 7)])
def test_with_no_map_a_curve_stays_near_its_lanes(end):
    roadmap = sketch('A-B B-C', **PLACES | {'C': end})
    smoothed = smooth_roadmap(roadmap, HEAVY)
    lanes = [roadmap.shape(edge) for edge in range(roadmap.edge_count)]
    points = np.vstack([s.poses(np.linspace(0, s.length, 21)) for s in smoothed.curves.values()])
    strays = [min(lane.nearest(point[:2]).distance for lane in lanes) for point in points]
    assert 0.29 < max(strays) <= 0.3
    assert not Planner(smoothed, HEAVY).plan('C', 'A').pivots
    assert check_roadmap(smoothed, HEAVY) == []


def test_with_a_map_it_is_about_the_widest_that_the_body_clears():
    floor = floor_of([(-1, -1, 11, 1), (9, -1, 11, 11)])
    [arc] = smooth_roadmap(bend(), HEAVY, floor).curves.values()
    check = BodyCheck(floor, BOX)
    least = min(check.gap(*pose) for pose in arc.poses(np.linspace(0, arc.length, 41)))
    assert 0.05 <= least < 0.15


def test_a_curve_takes_the_stricter_of_each_limit():
    first = {'max_speed': 0.7, 'loads': ['empty', 'pallet'], 'max_height': 2.0}
    second = {'max_speed': 1.0, 'speed_factor': 0.5, 'loads': ['pallet'], 'max_height': 3.0}
    smoothed = smooth_roadmap(bend(first, second, level='L1'), HEAVY)
    [curve] = curves_of(smoothed)
    assert (curve.max_speed, curve.speed_factor, curve.max_height) == (0.7, 0.5, 2.0)
    assert (curve.loads, curve.replaces, smoothed.levels) == (
        ('pallet',),
        ('A->B', 'B->C'),
        ('L1',),
    )


@pytest.mark.parametrize(
    'roadmap',
    [
        bend(second={'hold': 'door'}),
        bend({'wait': 2.0}),
        bend({'loads': ['empty']}, {'loads': ['pallet']}),
        bend({'rotation_allowed': False}),
        bend(pivot=Pivot.NONE),
        bend(pivot=Pivot.CW),
    ],
)
def test_no_curve_cuts_a_hold_or_a_rule(roadmap):
    assert list(smooth_roadmap(roadmap, HEAVY).edges()) == list(roadmap.edges())


@pytest.mark.parametrize('closed', ['A->B', 'B->C', 'south'])
def test_a_closed_lane_stays_closed(closed):
    planner = Planner(smooth_roadmap(bend({'id': 'south'}), HEAVY), HEAVY)
    with pytest.raises(NoRouteError):
        planner.plan('A', 'C', traffic=Traffic([closed]))


def test_smoothing_again_adds_nothing(tmp_path):
    save_roadmap(smooth_roadmap(sketch('A-B B-C', **PLACES), HEAVY), tmp_path / 'once.yaml')
    once = load_roadmap(tmp_path / 'once.yaml')
    assert list(smooth_roadmap(once, HEAVY).edges()) == list(once.edges())
    assert (tmp_path / 'once.yaml').read_text().count('radius') == 1


@pytest.mark.parametrize('seed', range(12))
def test_all_is_kept_and_no_trip_is_slower_or_newly_possible(seed):
    rng = random.Random(seed)
    roadmap, vehicle = random_site(rng), random_heavy_vehicle(rng)
    smoothed = smooth_roadmap(roadmap, vehicle)
    assert list(smoothed.edges())[: roadmap.edge_count] == list(roadmap.edges())
    assert list(smoothed.vertices())[: roadmap.vertex_count] == list(roadmap.vertices())
    planners = Planner(roadmap, vehicle), Planner(smoothed, vehicle)
    for _ in range(6):
        ends = rng.sample(roadmap.ids, 2)
        before, after = (time_or_infinity(planner, *ends) for planner in planners)
        assert after <= before + 1e-9
        assert math.isinf(after) == math.isinf(before)


@pytest.mark.parametrize('deviation', [0, -1, math.nan, 'far'])
def test_a_bad_deviation_is_refused(deviation):
    with pytest.raises(SettingError, match='max_deviation'):
        smooth_roadmap(bend(), HEAVY, max_deviation=deviation)
