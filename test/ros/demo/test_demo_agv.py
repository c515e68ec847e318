"""simulated_agv in real time, as demo.launch.py runs it."""

import math
import sys

import pytest
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from ros_harness import Process, pose


@pytest.fixture
def world(start_planner, tmp_path):
    planner = start_planner(use_sim_time=True, use_goal_pose=False, odom_timeout=0.01)
    command = [sys.executable, '-m', 'agv_turn_planner.ros.demo.agv', '--ros-args']
    for name in ('clock', 'tf', 'tf_static'):
        command += ['-r', f'/{name}:={name}']
    agv = Process([*command, '-r', f'__ns:={planner.namespace}'], tmp_path / 'agv.log')
    yield planner, agv
    agv.end()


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
    assert 'arrived after 2.00 s' in agv.log  # 2 m at 2 m/s, and a quarter turn at 1.57 rad/s
    assert agv.stop() == 0
    assert 'Traceback' not in agv.log
