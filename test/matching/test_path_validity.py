import math
import random

import pytest
from sketches import AGV, EAST, random_roadmap, random_yaw, sketch, square

from agv_turn_planner import (
    InvalidRequestError,
    NoRouteError,
    Planner,
    StartOutsideMapError,
    Traffic,
)

PLANNER = Planner(square(), AGV)
A_TO_C = PLANNER.plan('A', 'C', ['B']).poses(1.0)[:, :2]  # B is poses 10 and 11


@pytest.mark.parametrize(
    ('closed', 'position', 'invalid'),
    [
        ([], (0, 0), []),
        (['B->A', 'C->B', 'A->D'], (0, 0), []),
        (['B->C'], (4, 0), range(12, 22)),
        (['B->C'], (10, 0.05), range(12, 22)),
        (['A->B'], (0, 0), range(1, 11)),
        (['A->B'], None, range(1, 11)),
        (['A->B'], (4, 0), []),
        (['A->B'], (0.4, 0), []),
        (['A->B'], (0.4, 0, 0), []),
        (['A->B'], (0.4, 3), range(1, 11)),
        (['A->B'], (4, 0.5), []),
        (['A->B'], (10, 4), []),
        (['A->B', 'B->C'], (4, 0), range(12, 22)),
    ],
)
def test_only_closed_edges_that_are_still_to_be_entered_count(closed, position, invalid):
    assert PLANNER.invalid_poses(A_TO_C, position, Traffic(closed)) == list(invalid)


@pytest.mark.parametrize(
    ('path', 'invalid'),
    [
        ([(0, 0), (10, 0), (10, 10)], []),
        ([(0, 0.08), (9, -0.08)], []),
        ([(0, 0), (10, 10)], [1]),
        ([(0, 0), (5, 0), (5, 1)], [2]),
        ([(1, 0), (3, 0), (4, 0.4), (5, 0.4), (6, 0), (9, 0)], [2, 3, 4]),
        ([(5, 1), (5, 0), (6, 0)], []),
        ([(5, 1), (5, 0)], []),
        ([(5, 1), (6, 1)], [1]),
        ([(5, 4), (5, 0), (6, 0)], [1]),
        ([(5, 0)], []),
        ([(5, 5)], [0]),
        ([(0, 0), (math.nan, 0), (1e308, 0)], [1, 2]),
        ([(0, 0), (1e8, 0)], [1]),
        ([], []),
    ],
)
def test_a_path_may_leave_the_lanes_only_to_join_them(path, invalid):
    assert PLANNER.invalid_poses(path) == invalid


def test_driving_against_a_one_way_lane_is_invalid():
    assert Planner(square('A>B')).invalid_poses([(5, 0), (4, 0)]) == [1]


def test_a_short_closed_edge_does_not_hide_between_its_neighbours():
    planner = Planner(sketch('A>B B>C C>D', A=(0, 0), B=(5, 0), C=(5.1, 0), D=(9, 0)))
    path = planner.plan('A', 'D', start_yaw=EAST).poses()[:, :2]
    assert planner.invalid_poses(path, traffic=Traffic(['B->C'])) == [101, 102]


def test_a_closed_edge_of_no_length_counts():
    planner = Planner(sketch('A>G G>H H>B G>X', A=(0, 0), G=(5, 0), H=(5, 0), B=(9, 0), X=(5, 5)))
    door = Traffic(['G->H'])
    assert planner.invalid_poses(planner.plan('A', 'B').poses(1), traffic=door) == [6]
    assert planner.invalid_poses(planner.plan('A', 'X').poses(1), traffic=door) == []


def test_a_path_that_comes_back_is_checked_from_its_first_pass():
    there_and_back = PLANNER.plan((1.013, 0), 'A', ['C', 'B'], start_yaw=EAST).poses()
    assert PLANNER.invalid_poses(there_and_back, (4, 0), Traffic(['B->C']))


def test_a_leg_may_not_lead_onto_a_closed_lane():
    assert PLANNER.invalid_poses([(5, 1), (5, 0), (6, 0)], traffic=Traffic(['A->B'])) == [2]


@pytest.mark.parametrize('path', [[1, 2], [(1, 2, 3, 4)], [(0, 0), (1,)], 'AB'])
def test_a_path_of_another_shape_is_refused(path):
    with pytest.raises(InvalidRequestError, match='rows of'):
        PLANNER.invalid_poses(path)


@pytest.mark.parametrize('position', ['A', (), (1,), (math.nan, 0)])
def test_a_position_of_another_shape_is_refused(position):
    with pytest.raises(InvalidRequestError, match='position must be'):
        PLANNER.invalid_poses(A_TO_C, position)


def test_every_path_that_the_planner_gives_is_valid():
    checked = 0
    for seed in range(150):
        rng = random.Random(seed)
        roadmap = random_roadmap(rng, on_grid=seed % 2)
        planner = Planner(roadmap, AGV)
        edges = rng.sample(range(roadmap.edge_count), roadmap.edge_count // 5)
        traffic = Traffic(map(roadmap.edge_name, edges))
        x, y = roadmap.position(rng.randrange(roadmap.vertex_count))
        start = x + rng.uniform(-2, 2), y + rng.choice([0, rng.uniform(-2, 2)])
        try:
            goal, yaw = rng.choice(roadmap.ids), random_yaw(rng)
            path = planner.plan(start, goal, start_yaw=yaw, traffic=traffic).poses()[:, :2]
        except (NoRouteError, StartOutsideMapError):
            continue
        assert planner.invalid_poses(path, start, traffic) == [], seed
        checked += 1
    assert checked > 70
