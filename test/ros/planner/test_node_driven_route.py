"""The node knows which route the AGV is driving, so a query changes nothing."""

import pytest
from nav2_msgs.action import FollowPath
from nav2_msgs.msg import SpeedLimit
from rclpy.action import ActionClient, ActionServer
from ros_harness import NO_TIMEOUTS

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
