"""Trips through poses, and the manners of both actions: cancel, preemption and the time limit."""

import math

import pytest
from action_msgs.msg import GoalStatus
from bond.msg import Status
from nav2_msgs.action import ComputePathToPose
from ros_harness import LONG_TRIP, pose, through_poses, to_pose

SHORT_TRIP = through_poses([(1, 0), (2, 0)], start=(0, 0, 0))


def test_via_points_may_repeat_and_include_the_start(planner):
    planner.stand_at(0, 0, 0)
    outcome = planner.ask(through_poses([(0, 0, 45), (10, 0, 180), (10, 0, -90), (10, 10, 90)]))
    assert outcome.corners == 'ABC'
    assert planner.travel_time() == 23.14
    assert getattr(outcome.result, 'last_reached_index', -1) == -1


def test_the_whole_trip_is_fastest_and_not_each_leg(planner):
    # Facing north-east, either way to C is as fast; only one arrives facing on to D or to B.
    assert planner.ask(through_poses([(10, 10), (0, 10)], (0, 0, 45))).corners == 'ABCD'
    assert planner.ask(through_poses([(10, 10), (10, 0)], (0, 0, 45))).corners == 'ADCB'


@pytest.mark.skipif(not hasattr(ComputePathToPose.Goal(), 'viapoints'), reason='from Lyrical on')
def test_a_goal_to_a_pose_may_have_via_points(planner):
    assert planner.plan((10, 10, 0), (0, 0, 0), viapoints=[pose(0, 10)]).corners == 'ADC'


@pytest.mark.parametrize(
    ('places', 'code', 'words'),
    [
        ([], 'NO_VIAPOINTS_GIVEN', 'empty'),
        ([(5, 5), (10, 10)], 'GOAL_OUTSIDE_MAP', 'via point 1'),
        ([(10, 0), (30, 0), (10, 10)], 'NO_VALID_PATH', 'via point 2'),
        ([(10, 0, 0, 'nowhere'), (10, 10)], 'TF_ERROR', 'nowhere'),
        ([(10, 0)] * 2000, 'UNKNOWN', 'at most 1000'),
    ],
    ids=lambda value: value if isinstance(value, str) else '',
)
def test_a_trip_fails_whole_with_the_code_of_its_own_action(planner, places, code, words):
    planner.ask(through_poses(places, (0, 0, 0))).assert_failed(code, words)


@pytest.mark.parametrize('value', [math.nan, math.inf, 1e308])
@pytest.mark.parametrize('role', ['start', 'goal'])
def test_an_absurd_value_in_any_field_gets_a_route_or_a_refusal(planner, role, value):
    for part, axes in [('position', 'xyz'), ('orientation', 'xyzw')]:
        for axis in axes:
            goal = to_pose((1, 0, 0), (0, 0, 0))
            setattr(getattr(getattr(goal, role).pose, part), axis, value)
            outcome = planner.ask(goal)
            if not math.isfinite(value):
                outcome.assert_failed('UNKNOWN', f'the {role}', 'not finite')
            elif part == 'position' and axis != 'z':
                outcome.assert_failed(f'{role.upper()}_OUTSIDE_MAP', f'the {role}')
            else:
                assert outcome.rows[-1][:2] == (1, 0)


def test_a_quaternion_need_not_be_a_unit_one_but_must_give_a_heading(planner):
    goal = pose(10, 0)
    goal.pose.orientation.z = goal.pose.orientation.w = 3.0
    assert planner.plan(goal, (0, 0, 0)).rows[-1] == (10, 0, 90)
    goal.pose.orientation.z, goal.pose.orientation.y = 0.0, 3.0
    planner.plan(goal, (0, 0, 0)).assert_failed('UNKNOWN', 'no heading')


def test_a_long_plan_holds_up_neither_the_bond_nor_the_other_action(planner):
    running = planner.start_long_plan()
    beats = planner.listen(Status, 'bond')
    assert planner.plan((3, 0, 0), start=(0, 0, 0)).succeeded
    planner.until(lambda: len(beats) >= 3)
    assert running.status == GoalStatus.STATUS_EXECUTING


def test_a_newer_goal_aborts_the_waiting_one_and_runs_after_the_current_one(planner):
    running = planner.start_long_plan()
    waiting, newest = planner.send(SHORT_TRIP), planner.send(SHORT_TRIP)
    planner.outcome(waiting).assert_failed('NONE', 'newer request')
    assert newest.status != GoalStatus.STATUS_SUCCEEDED

    assert planner.wait(running.cancel_goal_async()).goals_canceling
    canceled = planner.outcome(running)
    assert (canceled.status, canceled.result.path.poses) == (GoalStatus.STATUS_CANCELED, [])
    assert planner.outcome(newest).rows[-1] == (2, 0, 0)
    assert not planner.wait(newest.cancel_goal_async()).goals_canceling


def test_canceling_the_waiting_goal_leaves_the_current_one(planner):
    running = planner.start_long_plan()
    waiting = planner.send(SHORT_TRIP)
    waiting.cancel_goal_async()
    assert planner.outcome(waiting).status == GoalStatus.STATUS_CANCELED
    assert running.status == GoalStatus.STATUS_EXECUTING


def test_a_burst_of_goals_all_end_and_the_last_succeeds(planner):
    goals = [to_pose((x, 0, 0), (0, 0, 0)) for x in range(1, 9)]
    sent = [planner.action(goal).send_goal_async(goal) for goal in goals]
    outcomes = [planner.outcome(planner.wait(future)) for future in sent]
    assert outcomes[-1].succeeded
    for x, outcome in enumerate(outcomes, 1):
        if outcome.succeeded:
            assert outcome.rows[-1] == (x, 0, 0)
        else:
            outcome.assert_failed('NONE', 'newer request')


def test_a_search_ends_at_the_time_limit(planner):
    planner.start_long_plan()
    planner.cancel_all()
    planner.set(planning_time_limit=0.05)
    planner.ask(LONG_TRIP).assert_failed('TIMEOUT', 'planning_time_limit')


def test_two_agvs_in_two_namespaces_do_not_affect_each_other(planner, start_planner):
    other = start_planner(closed_edges=['A->B'])
    planner.stand_at(0, 0, 0)
    other.stand_at(0, 0, 0)
    assert other.plan((10, 0)).corners == 'ADCB'
    assert planner.plan((10, 0)).corners == 'AB'
    other.stand_at(10, 10, 180)
    assert other.change_state('deactivate')
    assert planner.plan((10, 0)).corners == 'AB'
