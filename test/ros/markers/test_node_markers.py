"""What the node gives RViz to draw, and when."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped
from marker_reading import by_namespace, places, points, shown
from rclpy.serialization import deserialize_message
from ros_harness import HAS_DYNAMIC_EDGES, LATCHED, grid
from ros_messages import pose
from visualization_msgs.msg import MarkerArray

from agv_turn_planner import Planner, Traffic
from agv_turn_planner.ros.markers.marker_shapes import serialized
from agv_turn_planner.ros.markers.roadmap_markers import roadmap_markers


def test_each_vertex_of_the_route_has_one_marker_that_shows_its_turn(planner):
    planner.plan((10, 10, 45), start=(0, 0, 0))
    picture = shown(planner, 'pivot_markers', lambda p: len(p.get('pivot_labels', ())) == 2)
    assert places(picture['pivots']) == [(0, 0), (10, 0), (10, 10)]
    assert [each.text for each in picture['pivots']] == ['straight', 'left 90deg', 'right 45deg']
    assert [each.text for each in picture['pivot_labels']] == ['left\n90deg', 'right\n45deg']
    for marker, first, last in zip(picture['pivots'][1:], (0, 90), (90, 45), strict=True):
        angles = [math.degrees(math.atan2(y, x)) for x, y in points([marker])]
        assert (angles[0], angles[-1]) == pytest.approx((first, last))


def test_a_new_route_replaces_the_markers_and_a_failure_clears_them(planner):
    planner.plan((10, 10, 90), start=(0, 0, 0))
    planner.plan((7, 0, 90), start=(0, 0, 0))
    picture = shown(planner, 'pivot_markers', lambda p: 'pivots_between_vertices' in p)
    assert places(picture['pivots']) == [(0, 0)]
    assert places(picture['pivots_between_vertices']) == [(7, 0)]
    planner.plan((30, 5, 90), start=(0, 0, 0))
    assert shown(planner, 'pivot_markers', lambda picture: not picture) == {}


def test_the_roadmap_has_lanes_arrows_vertices_and_names(planner):
    planner.reload(
        'vertices: {A: [0, 0], B: [10, 0], the dock: [10, 4]}\n'
        'edges: [[A, B], [B, A], [B, the dock]]'
    )
    picture = shown(planner, 'roadmap_markers', lambda p: len(p['vertex_names']) == 3)
    assert points(picture['lanes']) == [(0, 0), (10, 0), (10, 0), (10, 4)]
    assert points(picture['vertices']) == [(0, 0), (10, 0), (10, 4)]
    assert [marker.text for marker in picture['vertex_names']] == ['A', 'B', 'the\ndock']
    barb, tip, *others = points(picture['one_way'])
    assert len(others) == 2
    assert tip[0] == 10
    assert barb[1] < tip[1]


def test_a_closed_edge_shows_until_it_opens(planner):
    planner.set(closed_edges=['B->C'])
    picture = shown(planner, 'roadmap_markers', lambda p: 'closed' in p)
    assert points(picture['closed'])[:2] == [(10, 0), (10, 10)]
    planner.set(closed_edges=[''])
    assert 'lanes' in shown(planner, 'roadmap_markers', lambda p: 'closed' not in p)


@pytest.mark.skipif(not HAS_DYNAMIC_EDGES, reason='this nav2_msgs has no DynamicEdges')
def test_an_edge_shows_as_slow_only_if_its_cost_slows_it(planner):
    planner.adjust(costs={1: 60.0, 3: 2.0})
    picture = shown(planner, 'roadmap_markers', lambda p: 'slow' in p)
    assert points(picture['slow'])[:2] == [(0, 0), (10, 0)]
    assert max(y for _, y in points(picture['slow'])) < 1


def test_a_large_roadmap_is_drawn_around_its_focus_in_one_small_message():
    planner = Planner(grid(100), heuristic='zero')
    message = serialized(roadmap_markers(planner, Traffic(['0->1']), (90.0, 90.0)))
    assert len(message) < 512 * 1024
    picture = by_namespace(deserialize_message(message, MarkerArray))
    lanes = np.reshape(points(picture['lanes']), (-1, 4))
    assert len(np.unique(lanes, axis=0)) == 5000
    assert lanes.min() > 30
    assert (90, 90) in points(picture['vertices'])
    assert points(picture['closed'])[:2] == [(0, 0), (1, 0)]


def test_the_names_on_a_large_roadmap_follow_the_agv(planner):
    def names(picture):
        return {marker.text for marker in picture['vertex_names']}

    planner.reload(grid(25))
    planner.stand_at(0, 0, 0)
    assert '624' not in names(shown(planner, 'roadmap_markers', lambda p: '0' in names(p)))
    planner.stand_at(24, 24, 0)
    assert '0' not in names(shown(planner, 'roadmap_markers', lambda p: '624' in names(p)))


def test_a_refused_click_replaces_the_route_with_its_reason(planner):
    planner.plan((10, 10, 90), start=(0, 0, 0))
    picture = shown(planner, 'result_markers', lambda p: places(p.get('pivots', ()))[2:])
    assert [marker.text for marker in picture['summary']] == ['23.1 s, 20.0 m']

    planner.stand_at(0, 0, 0)
    clicks = planner.node.create_publisher(PoseStamped, 'goal_pose', 1)
    planner.get_discovered()
    clicks.publish(pose(5, 5, 0))
    picture = shown(planner, 'result_markers', lambda p: 'reason' in p)
    planner.node.destroy_publisher(clicks)
    assert set(picture) == {'refused_goal', 'reason', 'reason_ground'}
    assert np.mean(points(picture['refused_goal']), axis=0) == pytest.approx((5, 5))
    reason = picture['reason'][0].text.replace('\n', ' ').removeprefix('No route: ')
    assert 'the goal' in reason
    assert planner.logged(reason)


def test_a_click_with_no_odometry_shows_the_topic_in_place_of_the_route(start_planner):
    planner = start_planner()
    clicks = planner.node.create_publisher(PoseStamped, 'goal_pose', 1)
    planner.plan((10, 10, 90), start=(0, 0, 0))
    shown(planner, 'result_markers', lambda p: 'route' in p)
    planner.get_discovered()
    clicks.publish(pose(10, 10, 0))
    picture = shown(planner, 'result_markers', lambda p: 'reason' in p)
    assert 'route' not in picture
    reason = picture['reason'][0].text.replace('\n', ' ')
    assert f"no odometry on '{planner.namespace}/odom'" in reason


def test_an_rviz_that_has_dropped_its_markers_gets_them_again(planner):
    planner.plan((10, 10, 90), start=(0, 0, 0))
    topics = 'roadmap_markers', 'result_markers', 'pivot_markers'
    roadmaps, results, pivots = (planner.listen(MarkerArray, topic, LATCHED) for topic in topics)
    planner.until(lambda: pivots and all(x[1:] and x[-1] == x[-2] for x in (roadmaps, results)))
    assert 'lanes' in by_namespace(roadmaps[-1])
    assert 'route' in by_namespace(results[-1])
    assert pivots.count(pivots[-1]) == 1
