"""The node knows which route the AGV is driving, so a query changes nothing."""

import pytest
from nav2_msgs.action import FollowPath
from nav2_msgs.msg import SpeedLimit
from rclpy.action import ActionClient, ActionServer
from ros_harness import NO_TIMEOUTS, pose

from agv_turn_planner import Edge, Planner, Roadmap, Vertex
from agv_turn_planner.ros.planner import driven_route
from agv_turn_planner.ros.planner.driven_route import DrivenRoute

LANE = Planner(Roadmap([Vertex('a', 0, 0), Vertex('b', 10, 0)], [Edge('a', 'b')]))


def answer(driven, aim, x=0.0, starts_at_agv=True):
    route = LANE.plan((x, 0.0), 'b', start_yaw=0.0)
    driven.note_answer(aim, route, starts_at_agv)
    return route


def test_the_driven_route_is_the_one_that_the_controller_took():
    told = []
    driven = DrivenRoute(told.append)
    answer(driven, 'query')
    assert driven.previous('dock', True) is None
    taken = answer(driven, 'dock')
    answer(driven, 'elsewhere', starts_at_agv=False)
    driven.note_goals({b'1'})
    for x in 1.0, 2.0:
        answer(driven, 'query', x)
        answer(driven, 'dock', x)
    driven.note_goals({b'1'})
    assert driven.previous('dock', True) is driven.previous('new', True) is told[-1] is taken
    assert driven.previous('dock', False) is taken
    assert driven.previous('new', False) is None

    replanned = answer(driven, 'dock', 3.0)
    driven.note_goals({b'1', b'2'})
    answer(driven, 'elsewhere', starts_at_agv=False)
    driven.note_goals({b'3'})  # the same path again
    driven.note_goals(set())
    assert driven.previous('new', True) is told[-1] is replanned
    driven.forget()
    assert driven.previous('dock', True) is None


def test_a_query_that_slips_in_before_the_controller_s_goal_does_not_reach_the_replan():
    driven = DrivenRoute(lambda _: None)
    route = answer(driven, 'dock')
    answer(driven, 'query')
    driven.note_goals({b'1'})
    assert driven.previous('dock', True) is route


def test_with_no_controller_it_is_the_trip_that_is_replanned_as_the_agv_moves(monkeypatch):
    driven = DrivenRoute(lambda _: None)
    answer(driven, 'dock')
    route = answer(driven, 'dock', 1.0)
    for _ in range(2):
        answer(driven, 'query', 1.5)
    assert driven.previous('dock', True) is driven.previous('new', True) is route
    monkeypatch.setattr(driven_route, '_REPLAN_INTERVAL', 0.0)
    assert driven.previous('query', True) is route


@pytest.fixture
def drive(start_planner):
    """Return a planner, and a function that hands a path to a controller of rclpy's beside it."""
    planner = start_planner(max_acceleration=0.5, publish_speed_limit=True, **NO_TIMEOUTS)
    node, name = planner.node, 'follow_path'
    server = ActionServer(node, FollowPath, name, print, handle_accepted_callback=lambda _: None)
    client = ActionClient(node, FollowPath, name)
    planner.until(lambda: node.count_subscribers(f'{planner.namespace}/{name}/_action/status') > 1)
    planner.get_discovered()

    def follow(goal):
        outcome = planner.plan(goal)
        assert outcome.succeeded, outcome
        planner.wait(client.send_goal_async(FollowPath.Goal(path=outcome.result.path)))
        for _ in range(2):  # the planner takes its topics before it answers a later call
            planner.state()

    yield planner, follow
    client.destroy()
    server.destroy()


def test_a_query_from_the_agv_s_pose_leaves_the_speed_limit_to_the_driven_route(drive):
    planner, follow = drive
    heard = planner.listen(SpeedLimit, 'speed_limit')

    def limit():
        count = len(heard)
        return planner.until(lambda: heard[count + 2 :])[-1].speed_limit

    planner.stand_at(2, 0, 0)
    follow((10, 0))
    assert planner.plan((2.3, 0)).succeeded
    assert limit() == 100
    follow((2.3, 0))
    assert limit() < 60


#  C --- D     Two lanes 0.6 m apart, which meet at E.
#  A --- B - E
SIDE_BY_SIDE = {
    'vertices': {'A': [0, 0], 'B': [10, 0], 'C': [0, 0.6], 'D': [10, 0.6], 'E': [20, 0]},
    'edges': [['A', 'B'], ['C', 'D'], ['B', 'E'], ['D', 'E']],
}


def test_the_driven_route_places_the_agv_until_a_reload(drive):
    planner, follow = drive

    def lane_taken(goal=(20, 0)):
        return {y for x, y, _ in planner.plan(goal).rows if x == 10}

    assert planner.reload(SIDE_BY_SIDE).success
    planner.stand_at(1, 0, 0)
    follow((20, 0))
    planner.stand_at(4, 0.45, 0)
    assert planner.plan((20, 0), start=pose(1, 0.6, 90)).succeeded
    assert planner.plan((15, 0.3), start=pose(4, 0.6, 0)).succeeded
    assert lane_taken((15, 0)) == lane_taken() == {0}
    assert planner.set(closed_edges=['D->E']).successful
    assert planner.set(closed_edges=[], max_speed=2.0).successful
    assert lane_taken() == {0}
    assert planner.reload().success
    assert lane_taken() == {0.6}


@pytest.mark.parametrize('gives_start', [False, True])
def test_with_a_query_between_replans_it_keeps_to_its_way_out_of_a_closed_lane(
    planner, gives_start
):
    planner.set(closed_edges=['A->B', 'B->A'], drive_off_closed_edges=False)
    for here in (4, 0, 0), (4, 0, 120), (4, 0, 180), (3, 0, 180), (1, 0, 180):
        planner.stand_at(*here)
        outcome = planner.plan((10, 0), start=here if gives_start else None)
        assert outcome.corners == 'ADCB'
        assert planner.check_path(outcome.result.path).is_valid
        planner.plan((0, 10))
