"""How a route, or the reason for none, is drawn."""

import math
import random
from pathlib import Path

import numpy as np
import pytest
from marker_reading import overprinted, places, points, received, text_box
from ros_messages import pose

from agv_turn_planner import (
    Drive,
    Edge,
    Pivot,
    Planner,
    Roadmap,
    Traffic,
    Vehicle,
    Vertex,
    load_roadmap,
)
from agv_turn_planner.ros.markers.opening_view import VIEW_SIZE, opening_view
from agv_turn_planner.ros.markers.pivot_markers import pivot_markers
from agv_turn_planner.ros.markers.result_markers import failure_markers, route_markers
from agv_turn_planner.ros.markers.roadmap_markers import roadmap_markers

WAREHOUSE = load_roadmap(Path(__file__).parents[3] / 'config' / 'roadmaps' / 'warehouse.yaml')
REASON = "no odometry on '/odom' yet; publish it, or remap odom to your topic"


def test_the_goal_shows_its_heading():
    route = Planner(WAREHOUSE).plan('scale', 'cold_store', goal_yaw=math.pi)
    tail, tip, *_ = points(received(route_markers(route, WAREHOUSE))['goal'])
    assert (*tail, tip[1]) == pytest.approx((56, 34, 34))
    assert tip[0] < 56


def test_a_route_follows_its_curves_and_shows_where_it_stops_to_back_up():
    roadmap = Roadmap(
        [Vertex('A', 0, 0), Vertex('B', 4, 4, Pivot.NONE), Vertex('Y', 8, 0), Vertex('Z', 8, 9)],
        [
            Edge('A', 'B', radius=4),
            Edge('B', 'Y', radius=4, drive=Drive.BACKWARD),
            Edge('Y', 'Z'),
        ],
    )
    route = Planner(roadmap, Vehicle(max_reverse_speed=0.5)).plan('A', 'Z')
    picture = received(route_markers(route, roadmap))
    backward = np.array(points(picture['route_backward']))
    assert backward[[0, -1]].tolist() == [[4, 4], [8, 0]]
    middles = backward.reshape(-1, 2, 2).mean(axis=1)
    assert np.hypot(*(middles - (8, 4)).T) == pytest.approx(4, abs=0.021)
    assert set(points(picture['route_backward'])) < set(points(picture['route']))
    for each in picture, received(pivot_markers(route, roadmap)):
        assert places(each['direction_changes']) == [(4, 4), (8, 0)]
        assert [marker.text for marker in each['direction_labels']] == ['reverse', 'forward']
        texts = [marker.text for marker in each['pivots']]
        assert texts == ['straight', 'reverse', 'right 90deg', 'straight']


@pytest.mark.parametrize('draw', [route_markers, pivot_markers])
def test_no_text_of_a_route_prints_over_a_vertex(draw):
    planner, rng, labels = Planner(WAREHOUSE), random.Random(1), []
    for _ in range(25):
        route = planner.plan(*rng.sample(WAREHOUSE.ids, 2))
        labels += received(draw(route, WAREHOUSE)).get('pivot_labels', [])
    assert len(labels) > 40
    for low, high in map(text_box, labels):
        assert not ((low < WAREHOUSE.positions) & (high > WAREHOUSE.positions)).all(axis=1).any()


def test_among_crowded_names_a_pivot_label_shrinks_and_covers_no_other_text():
    ids = {(x, y): f'shelf_{x}_{y}' for x in range(7) for y in range(7)}
    roadmap = Roadmap(
        [Vertex('far', 56, 0), *(Vertex(name, 3 * x, 3 * y) for (x, y), name in ids.items())],
        [Edge(ids[x, y], ids[x + 1, y]) for x in range(6) for y in range(7)]
        + [Edge(ids[x, x - 1], ids[x, x]) for x in range(1, 7)],
    )
    planner = Planner(roadmap)
    names = received(roadmap_markers(planner, Traffic(), None))['vertex_names']
    labels = received(route_markers(planner.plan(ids[0, 0], ids[6, 6]), roadmap))['pivot_labels']
    assert len(labels) == 11
    assert len({label.scale.z for label in labels}) > 1
    assert not overprinted(names + labels)


def test_a_reason_that_already_says_no_route_does_not_say_it_twice():
    [reason] = received(failure_markers('no route from A to B', None, WAREHOUSE))['reason']
    assert reason.text == 'No route from A to B'


@pytest.mark.parametrize('click', [(-2, -3), (62, 37), (62, -3), (30, 17)])
def test_the_reason_stands_by_the_click_and_within_the_view(click):
    [reason] = received(failure_markers(REASON, pose(*click), WAREHOUSE))['reason']
    assert reason.text.replace('\n', ' ') == f'No route: {REASON}'
    view, (low, high) = opening_view(WAREHOUSE), text_box(reason)
    assert (2 * np.abs(np.subtract([low, high], view.centre)) / view.pixel < VIEW_SIZE).all()
    assert 0 < math.dist(click, np.clip(click, low, high)) / view.pixel < 50


@pytest.mark.parametrize('roadmap', [WAREHOUSE, None])
def test_a_refused_click_stays_in_its_own_frame_which_tf_may_not_link(roadmap):
    picture = received(failure_markers(REASON, pose(900, 3, frame='odom'), roadmap), 'odom')
    assert np.mean(points(picture['refused_goal']), axis=0) == pytest.approx((900, 3))


@pytest.mark.parametrize('goal', [None, pose(1, 2, frame=''), pose(math.nan, 2), pose(1, 1e300)])
def test_with_no_place_to_show_the_reason_stands_in_the_middle(goal):
    picture = received(failure_markers(REASON * 200, goal, WAREHOUSE))
    assert 'refused_goal' not in picture
    assert math.dist((30, 17), np.clip((30, 17), *text_box(picture['reason'][0]))) < 3
    assert len(picture['reason'][0].text) < 500
