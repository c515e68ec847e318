"""Generated roadmaps serve their places or their floor, and keep clear of the walls."""

import cmath
import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from body_check import BOX, BodyCheck, cluttered_floor, floor_of
from scipy.ndimage import distance_transform_edt, rotate

from agv_turn_planner import Floor, Planner, RoadmapError, SettingError, Vehicle, generate_roadmap
from agv_turn_planner.checks import check_roadmap
from agv_turn_planner.floor.walls import Grid, KeepOut

AGV = Vehicle(1.5, 1.0, max_acceleration=0.5, max_rotation_acceleration=1.0, footprint=BOX)
RING = floor_of([(0, 0, 12, 9)], [(2.4, 2.4, 9.6, 6.6)], (14, 11), (-1, -1))
# A hall, and an aisle 1.2 m wide that ends 5 m in.
DEAD_END = floor_of([(0, 0, 5, 6), (5, 2.4, 10, 3.6)], size=(12, 8), origin=(-1, -1))


def assert_sound(roadmap, floor, vehicle=AGV):
    assert check_roadmap(roadmap, vehicle, floor) == []
    check = BodyCheck(floor, BOX)
    for shape in map(roadmap.shape, range(0, roadmap.edge_count, 2)):
        assert check.keeps(0.04, shape.poses(np.arange(0, shape.length, 0.02)))


def test_places_are_joined_down_the_middle_of_the_aisles_with_no_stop():
    places = {'south': (6, 1.2), 'east': (10.8, 5, math.pi / 2), 'north': (5, 7.8)}
    roadmap = generate_roadmap(RING, AGV, places)
    assert_sound(roadmap, RING)
    assert list(roadmap.stations) == list(places)
    assert [vertex[1:3] for vertex in roadmap.vertices()][:3] == [(6, 1.2), (10.8, 5), (5, 7.8)]
    assert roadmap.yaws == {1: math.pi / 2}
    off_middle = np.abs(np.abs(roadmap.positions - (6, 4.5)) - (4.8, 3.3)).min(axis=1)
    assert off_middle.max() < 0.06
    assert not Planner(roadmap, AGV, floor=RING).plan('south', 'north').pivots
    assert list(generate_roadmap(RING, AGV, places).edges()) == list(roadmap.edges())


def test_a_map_as_slam_leaves_it_gets_lanes_along_its_walls():
    rng, free = np.random.default_rng(0), [(0, 0, 12, 9), (13, 0, 16, 9), (11, 3.6, 14, 5.4)]
    rays = [(x, 8, x + 0.1, 12) for x in (5, 5.3, 5.5)]
    cells = floor_of(free + rays, [(2.4, 2.4, 9.6, 6.6)], (18, 14), (-1, -1)).map.cells
    cells = rotate(cells, -27, order=0, cval=-1)
    rim = distance_transform_edt(cells == 0)
    cells[(rim < 3) & (rng.random(cells.shape) < 0.3)] = 100
    floor = Floor(Grid(cells, 0.05, (0.0, 0.0)))
    roadmap = generate_roadmap(floor, AGV)
    assert_sound(roadmap, floor)
    straight = np.setdiff1d(np.flatnonzero(roadmap.lengths > 1), list(roadmap.curves))
    assert np.abs((np.degrees(roadmap.headings[straight]) - 27 + 45) % 90 - 45).max() < 0.5
    planner, clicks = Planner(roadmap, AGV, floor=floor), np.argwhere(rim * 0.05 > 0.8)
    for row, column in rng.choice(clicks, 30):
        assert planner.plan(roadmap.ids[0], (column * 0.05, row * 0.05))


@pytest.mark.parametrize('seed', range(2))
def test_among_clutter_every_trip_is_clear(seed):
    rng = np.random.default_rng(seed)
    floor = cluttered_floor(rng, 8, size=10.0)
    spots = (each for each in rng.uniform(1, 9, (99, 2)).tolist() if floor.clearance(each, 1) == 1)
    places = {f'p{n}': (*next(spots), rng.uniform(-3, 3)) for n in range(4)}
    roadmap = generate_roadmap(floor, AGV, places)
    planner, check = Planner(roadmap, AGV, floor=floor), BodyCheck(floor, BOX)
    for start, goal in itertools.combinations(places, 2):
        route = planner.plan(start, goal, start_yaw=places[start][2])
        assert check.keeps(0.04, np.array(route.trajectory(0.02))[:, 1:4])


def test_a_corridor_at_an_odd_angle_is_found():
    points = (np.arange(340) + 1j * np.arange(200)[:, np.newaxis]) * 0.05
    seen = (points - (4 + 3j)) / cmath.rect(1, math.radians(20))
    is_free = (np.abs(seen.imag) < 0.7) & (seen.real > 0) & (seen.real < 10)
    for centre in 3 + 3j, 14 + 6.5j:
        is_free |= np.maximum(abs((points - centre).real), abs((points - centre).imag)) < 2.5
    floor = Floor(Grid(np.where(is_free, 0, 100).astype(np.int8), 0.05, (0.0, 0.0)))
    assert_sound(generate_roadmap(floor, AGV, {'a': (2, 4), 'b': (15, 5)}), floor)


def test_a_keep_out_zone_is_gone_round():
    mask = floor_of([(-1, -1, 13, 10)], [(5, 0, 6, 2.4)], (14, 11), (-1, -1), 0.1).map
    floor = Floor(RING.map, KeepOut(mask.cells, 0.1, mask.origin))
    roadmap = generate_roadmap(floor, AGV, {'a': (3, 1.2), 'b': (8, 1.2)})
    assert Planner(roadmap, AGV).plan('a', 'b').length > 20
    with pytest.raises(RoadmapError, match=r"'b' at \(5.5, 1\) is inside a keep-out zone"):
        generate_roadmap(floor, AGV, {'a': (3, 1.2), 'b': (5.5, 1)})


@pytest.mark.parametrize('bay', [(9, 3, 0), (7, 3)])
def test_the_agv_backs_out_of_a_dead_end_or_is_told_that_it_cannot(bay):
    places, reversing = {'hall': (2, 1.2), 'bay': bay}, replace(AGV, max_reverse_speed=0.5)
    roadmap = generate_roadmap(DEAD_END, reversing, places)
    route = Planner(roadmap, reversing, floor=DEAD_END).plan('bay', 'hall', start_yaw=0.0)
    assert route.drives[0].is_backward
    with pytest.raises(RoadmapError, match=r"'bay' .* no room to turn round, and the AGV cannot"):
        generate_roadmap(DEAD_END, AGV, places)


def test_a_place_with_no_room_to_turn_is_driven_through():
    floor = floor_of([(0, 0, 10, 5)], [(3, 0, 7, 0.6), (3, 1.8, 7, 2.5)], (11, 6), (-0.5, -0.5))
    roadmap = generate_roadmap(floor, AGV, {'hall': (1.5, 3.7), 'aisle': (5, 1.2)})
    planner = Planner(roadmap, AGV, floor=floor)
    assert all(planner.plan('aisle', 'hall', start_yaw=yaw) for yaw in (0.0, math.pi))


@pytest.mark.parametrize(
    ('place', 'cause'),
    [
        ((4, 2), 'is inside a wall'),
        ((40, 2), 'is inside a wall, or off the mapped floor'),
        ((0.2, 2), 'is too near a wall: an overlap of 0.2'),
        ((6.5, 2), 'is walled off'),
        ((1.01, 1), "is where 'a' is"),
    ],
)
def test_a_place_that_cannot_be_served_is_refused_by_name(place, cause):
    floor = floor_of(
        [(0, 0, 3, 4), (5, 0, 8, 4), (0, 1.7, 8, 1.9)], size=(9, 5), origin=(-0.5, -0.5)
    )
    with pytest.raises(RoadmapError, match=f"^the place 'press' at .* {cause}"):
        generate_roadmap(floor, AGV, {'a': (1, 1), 'b': (2, 3), 'press': place})


@pytest.mark.parametrize('free', [[], [(0, 0, 0.7, 3)], [(0, 0, 1.2, 3)]])
def test_a_map_with_no_room_is_refused(free):
    with pytest.raises(RoadmapError, match='the map has no floor'):
        generate_roadmap(floor_of(free, size=(4, 4), origin=(-0.5, -0.5)), AGV)


@pytest.mark.parametrize('place', [(1,), (1, math.nan), 'ab', None, (1, 2, 3, 4)])
def test_a_place_is_two_or_three_numbers(place):
    with pytest.raises(SettingError, match="not 'b'"):
        generate_roadmap(RING, AGV, {'a': (6, 1.2), 'b': place})
