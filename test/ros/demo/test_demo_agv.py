"""simulated_agv with a planner alone, as it was released: it brings its own follower."""

import math
import re
import sys

import pytest
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from ros_harness import Process, pose


@pytest.fixture
def world(start_planner, tmp_path, is_stamped):
    planner = start_planner(use_sim_time=True, use_goal_pose=False)
    command = [sys.executable, '-m', 'agv_turn_planner.ros.demo.agv', '--ros-args']
    for name in ('clock', 'tf', 'tf_static'):
        command += ['-r', f'/{name}:={name}']
    command += ['-p', f'enable_stamped_cmd_vel:={is_stamped}']
    agv = Process(
        [
            *command,
            '-p',
            'time_scale:=4',
            '-p',
            'command_wait:=10',
            '-r',
            f'__ns:={planner.namespace}',
        ],
        tmp_path / 'agv.log',
    )
    yield planner, agv
    agv.end()


@pytest.mark.parametrize('is_stamped', [True, False])
def test_it_is_put_down_refuses_a_bad_click_and_drives_to_a_good_one(world):
    planner, agv = world
    clicks = planner.node.create_publisher(PoseStamped, 'goal_pose', 1)
    estimates = planner.node.create_publisher(PoseWithCovarianceStamped, 'initialpose', 1)
    planner.until(lambda: 'ready' in agv.log)
    planner.until(lambda: clicks.get_subscription_count() == 2)
    planner.until(estimates.get_subscription_count)
    odometry = planner.listen(Odometry, 'odom')
    at_origin = planner.until(lambda: odometry)[-1]
    position = at_origin.pose.pose.position
    assert at_origin.header.frame_id == 'odom'
    assert math.hypot(position.x, position.y) > 1

    estimate = PoseWithCovarianceStamped(header=pose(0, 0).header)
    estimate.pose.pose = pose(9, 0, 0).pose
    estimates.publish(estimate)
    planner.until(lambda: odometry[-1].pose != at_origin.pose)

    clicks.publish(pose(100, 100, 0))
    planner.until(lambda: 'the planner found no route' in agv.log)
    clicks.publish(pose(10, 1, 90))
    planner.until(lambda: 'arrived' in agv.log)
    # Twice 1 m at 0.5 m/s², and a quarter turn at 1 rad/s².
    assert float(re.search(r'arrived after (\S+) s', agv.log)[1]) == pytest.approx(8.3, abs=0.3)
    assert agv.stop() == 0
    assert 'Traceback' not in agv.log
