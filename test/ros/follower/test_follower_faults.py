"""Bad goals, and each way in which a drive can end early. The base keeps its last command."""

import math
import signal

import pytest
from action_msgs.msg import GoalStatus
from bond.msg import Status
from follower_world import running_follower, running_world, typed
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from nav2_msgs.action import FollowPath
from nav2_msgs.msg import SpeedLimit
from nav2_msgs.srv import ClearEntireCostmap

from agv_turn_planner.control.kinematics import STOP

WITH_A_BUG = """
from agv_turn_planner.control.follower import Follower
from agv_turn_planner.ros.follower.main import main
command = Follower.command
Follower.command = lambda self, t, _: 1 / 0 if self.velocity(t).speed > 0.5 else command(self, t)
main()
"""
# As long as rclpy takes over tens of thousands of poses, on any computer.
READING_SLOWLY = """
import time
from agv_turn_planner.ros.follower import action_server, main
poses_of = action_server.poses_of
def slowly(path):
    end = time.thread_time() + 0.6
    while time.thread_time() < end:
        pass
    return poses_of(path)
action_server.poses_of = slowly
main.main()
"""


@pytest.mark.parametrize(
    ('path', 'fields', 'code', 'words'),
    [
        (typed(), {}, 'INVALID_PATH', 'empty'),
        (typed((0, 0), (math.nan, 0)), {}, 'INVALID_PATH', 'pose 1 of the path is not finite'),
        (typed((0, 0), (1, 0), frame='moon'), {}, 'TF_ERROR', "'moon'"),
        (typed((0, 0), (1, 0), frame=''), {}, 'TF_ERROR', 'empty frame_id'),
        (typed((0, 0), (1, 0), frame='base_link'), {}, 'INVALID_PATH', 'moves with the AGV'),
        (typed((0, 3), (1, 3)), {}, 'INVALID_PATH', '3.00 m from the path'),
        (typed((0, 0), (1, 0)), {'controller_id': 'MPPI'}, 'INVALID_CONTROLLER', "'FollowPath'"),
    ],
)
def test_a_bad_goal_is_aborted_and_the_agv_does_not_move(world, path, fields, code, words):
    world.put_at(0, 0, 0)
    world.follow(path, **fields)
    world.assert_ended('ABORTED', code, words)
    assert world.commands == []


def test_a_route_of_ours_is_never_driven_without_its_limits(world):
    world.put_at(30, 0, 0)
    path = world.route((34, 0))
    for each in path.poses:
        each.pose.position.y += 0.4
    world.send(FollowPath.Goal(path=path))
    world.follow(path)
    world.assert_ended('ABORTED', 'PATIENCE_EXCEEDED', 'its limits have not come', '/trajectory')
    assert world.commands == []


def test_while_it_waits_for_a_new_goal_s_limits_it_brakes(world):
    path, driven = world.at_top_speed(), world.ended
    for each in path.poses:
        each.pose.position.x -= 20  # the stamp alone would not part it from its route
    path.header.stamp.sec += 1000
    waiting = world.send(FollowPath.Goal(path=path)).get_result_async()
    world.state()
    world.run(1.0)
    assert world.commands[-1].speed < 1.1
    world.run()
    world.assert_no_jolt()
    assert {world.wait(each).status for each in (driven, waiting)} == {GoalStatus.STATUS_ABORTED}


def test_cancelled_while_the_clock_stands_it_commands_a_stop(world):
    world.at_top_speed()
    world.wait(world.handle.cancel_goal_async())
    world.assert_ended('CANCELED')
    assert world.commands[-2].speed == 1.5


def test_a_speed_limit_that_is_no_number_lifts_no_limit(world):
    limits = world.node.create_publisher(SpeedLimit, 'speed_limit', 1)
    world.until(limits.get_subscription_count)
    world.put_at(1, 0, 0)
    limits.publish(SpeedLimit(speed_limit=0.3))
    world.navigate((14, 0), seconds=1)
    limits.publish(SpeedLimit(speed_limit=math.nan))
    world.logged('ignored a speed limit of nan')
    world.navigate((14, 0), seconds=1)
    assert world.commands[-1].speed == pytest.approx(0.3)
    limits.publish(SpeedLimit())
    world.navigate((14, 0), seconds=1)
    assert world.commands[-1].speed > 0.5
    world.node.destroy_publisher(limits)


def test_it_takes_controller_server_s_topics_and_says_what_it_does_not_use(ros, tmp_path):
    with running_follower(tmp_path, odom_topic='wheels', speed_limit_topic='zones') as world:
        for topic in 'wheels', 'zones':
            world.until(lambda topic=topic: world.node.count_subscribers(topic))
        assert world.node.count_subscribers('speed_limit') == 0
        assert 'read only at start' in world.set(odom_topic='odom').reason
        world.follow(typed(), goal_checker_id='precise')
        world.logged("goal_checker_id 'precise' is not used")


def test_a_path_that_it_cannot_read_in_time_stops_it_with_the_reason(ros, tmp_path):
    path = typed(*((x / 100, 0) for x in range(1500)))
    with running_follower(tmp_path, program=('-c', READING_SLOWLY)) as world:
        world.put_at(0, 0, 0)
        for _ in range(2):
            world.follow(path)
            world.run(1.0)
        world.run()
        world.assert_ended('ABORTED', 'INVALID_PATH', 'too long to read', 'path_spacing')
        count = len(world.commands)
        world.follow(path)
        world.assert_ended('ABORTED', 'INVALID_PATH', '1500 poses')
        assert len(world.commands) == count


def test_a_bad_goal_in_mid_run_brings_the_agv_to_rest(world):
    world.at_top_speed()
    driven = world.ended
    world.follow(typed())
    assert world.wait(world.ended).status == GoalStatus.STATUS_ABORTED
    world.ended = driven
    world.run()
    world.assert_ended('ABORTED')
    world.assert_no_jolt()
    assert world.base.pose.x < 6.5


def test_with_the_pose_lost_it_commands_a_stop(world):
    world.at_top_speed()
    world.has_pose = False
    world.run(1.2)
    world.assert_ended('ABORTED', 'TF_ERROR', 'odom_timeout')


def test_with_the_clock_set_back_it_commands_a_stop(world):
    world.put_at(1, 0, 0)
    world.follow(typed((1, 0), (9, 0)))
    world.run(0.5)
    world.steps -= 30
    world.idle(40)
    world.assert_ended('ABORTED', 'TF_ERROR', 'clock jumped back')


def test_far_from_the_path_it_stops_and_aborts(world):
    assert world.set(max_pose_jump=0).successful
    world.put_at(1, 0, 0)
    world.follow(world.route((14, 0)))
    world.run(1.0)
    world.base.pose = world.base.pose._replace(y=0.6)
    world.run(1.5)
    world.assert_ended('ABORTED', 'NO_VALID_CONTROL', 'max_tracking_error')
    assert world.set(max_pose_jump=0.5).successful


def test_with_no_progress_it_aborts_although_new_goals_keep_coming(world):
    assert world.set(movement_time_allowance=1.5).successful
    world.put_at(1, 0, 0)
    world.intervene = lambda _: STOP
    world.navigate((14, 0), seconds=5)
    world.assert_ended('ABORTED', 'FAILED_TO_MAKE_PROGRESS', 'movement_time_allowance')
    assert 'FAILED_TO_MAKE_PROGRESS' in world.health('following').message
    assert world.set(movement_time_allowance=10.0).successful


def test_deactivated_it_brakes_within_its_limits_and_then_breaks_its_bond(world):
    beats = world.listen(Status, 'bond')
    world.at_top_speed()
    transition = Transition(id=Transition.TRANSITION_DEACTIVATE)
    answer = world.call_async(ChangeState, '~/change_state', transition=transition)
    world.until(lambda: world.state() == 'deactivating')
    world.run()
    world.assert_ended('ABORTED', 'UNKNOWN', 'deactivated')
    world.assert_no_jolt()
    assert world.wait(answer).success
    world.until(lambda: any(beat.id == 'agv_follower' and not beat.active for beat in beats))
    assert not world.send(FollowPath.Goal(path=typed((0, 0)))).accepted
    assert world.change_state('activate')


def test_it_drives_on_when_the_planner_is_killed_and_stops_on_a_signal(ros, tmp_path):
    with running_world(tmp_path, enable_stamped_cmd_vel=True) as world:
        world.put_at(32.5, 0, 0)
        path = world.route((34, 0))
        world.follow(path)
        world.planner.process.stop(signal.SIGKILL)
        world.run(1.0)
        world.follow(path)
        world.assert_arrived(34, 0)
        assert world.track[world.track[:, 1] > 33, 4].max() < 0.31
        assert world.messages[-1].header.frame_id == 'base_link'
        assert world.messages[-1].header.stamp.sec > world.messages[0].header.stamp.sec

        world.follow(typed((34, 0), (40, 0)))
        world.run(1.0)
        assert world.commands[-1] != STOP
        assert world.process.stop(signal.SIGTERM) == 0
        world.process = None
        world.until(lambda: world.commands[-1] == STOP)


def test_a_stock_tree_may_clear_the_local_costmap_in_mid_drive(world):
    world.put_at(0, 0, 0)
    world.follow(typed((0, 0), (2, 0)))
    world.run(1.0)
    answer = world.call(ClearEntireCostmap, 'local_costmap/clear_entirely_local_costmap')
    assert getattr(answer, 'success', True)
    world.assert_arrived(2, 0)


def test_it_needs_both_acceleration_limits_and_stops_on_any_error(ros, tmp_path):
    options = {'program': ('-c', WITH_A_BUG), 'autostart': False, 'max_rotation_acceleration': 0}
    with running_follower(tmp_path, **options) as world:
        assert not world.change_state('configure')
        world.logged('without max_rotation_acceleration')
        assert world.set(max_rotation_acceleration=1).successful
        assert world.change_state('configure')
        assert world.change_state('activate')
        assert 'without max_acceleration' in world.set(max_acceleration=0).reason

        world.put_at(0, 0, 0)
        world.follow(typed((0, 0), (9, 0)))
        world.run(2.0)
        world.assert_ended('ABORTED', 'UNKNOWN', 'internal error', 'ZeroDivisionError')
        assert max(command.speed for command in world.commands) > 0.4
