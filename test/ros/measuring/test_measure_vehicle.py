"""The real measure_vehicle, on a simulated base whose clock waits for each of its commands."""

import math
import os
import signal
import subprocess
import sys
from contextlib import closing

import pytest
import yaml
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rclpy.time import Time
from ros_harness import PATIENCE, Client, unique_name
from rosgraph_msgs.msg import Clock

from agv_turn_planner import Vehicle
from agv_turn_planner.control.kinematics import STOP, Pose, Velocity
from agv_turn_planner.simulation.simulated_base import SimulatedBase

REAL = Vehicle(max_acceleration=0.8, max_rotation_acceleration=1.5, ramp_time=0.3)
PERIOD = 50_000_000  # ns


class World:
    def __init__(self, client, tool):
        self.client, self.tool, self.base = client, tool, SimulatedBase(REAL, Pose(1, 2, 3))
        self.commands, self.has_odometry = [], True
        self._now, self._answered = 10**9, 0
        self._clock = client.node.create_publisher(Clock, 'clock', 10)
        self._odometry = client.node.create_publisher(Odometry, 'odom', 10)
        client.node.create_subscription(TwistStamped, 'cmd_vel', self._hear, 10)

    def answer(self, text):
        """Type an answer, once the tool has asked and can be heard."""
        self.asked = ''.join(self.tool.stderr.readline() for _ in range(3))
        self.client.until(lambda: self.client.node.count_publishers('cmd_vel'))
        self.client.until(self._clock.get_subscription_count)
        self.tool.stdin.write(text)
        self.tool.stdin.flush()

    def run(self, until=bool):
        """Step until the condition holds or the tool ends."""
        while not until() and self.tool.poll() is None:
            self._publish()
            if self.commands:
                self.client.until(lambda: self._answered >= self._now or self._has_ended())
            else:
                self.client.executor.spin_once(timeout_sec=0.02)
            self.base.advance(PERIOD / 1e9)
            self._now += PERIOD

    def end(self):
        output, errors = self.tool.communicate(timeout=PATIENCE)
        self.client.until(lambda: not self.commands or self.commands[-1] == STOP)
        return self.tool.returncode, output, errors

    def _has_ended(self):
        return self.tool.poll() is not None

    def _publish(self):
        message, (x, y, yaw) = Odometry(child_frame_id='base_link'), self.base.odometry_pose
        message.header.stamp, message.header.frame_id = Time(nanoseconds=self._now).to_msg(), 'odom'
        pose = message.pose.pose
        pose.position.x, pose.position.y = float(x), float(y)
        pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        if self.has_odometry:
            self._odometry.publish(message)
        self._clock.publish(Clock(clock=message.header.stamp))

    def _hear(self, message):
        self.commands.append(Velocity(message.twist.linear.x, message.twist.angular.z))
        self.base.command(self.commands[-1])
        self._answered = Time.from_msg(message.header.stamp).nanoseconds


@pytest.fixture
def world(ros, tmp_path):
    namespace = f'/{unique_name()}'
    command = [sys.executable, '-m', 'agv_turn_planner.ros.measuring.main', '--ros-args']
    command += ['-r', f'__ns:={namespace}', '-r', '/clock:=clock', '-p', 'use_sim_time:=true']
    command += ['-p', 'enable_stamped_cmd_vel:=true', '-p', "robot_base_frame:=''"]
    command += ['-p', 'distance:=3', '-p', 'max_speed:=0.5', '-p', 'max_rotation_speed:=0.75']
    pipes = dict.fromkeys(['stdin', 'stdout', 'stderr'], subprocess.PIPE)
    environment = {**os.environ, 'ROS_LOG_DIR': str(tmp_path)}
    with subprocess.Popen(command, text=True, env=environment, **pipes) as tool:
        with closing(Client(namespace)) as client:
            yield World(client, tool)
        tool.kill()


def test_it_prints_the_lines_for_the_parameter_file(world):
    world.answer('yes\n')
    world.run()
    status, output, _ = world.end()
    assert '3 m of clear floor' in world.asked
    assert status == 0
    sections = {name: part['ros__parameters'] for name, part in yaml.safe_load(output).items()}
    assert sections['/**'] == pytest.approx(
        {
            'max_acceleration': 0.8,
            'max_deceleration': 0.8,
            'max_rotation_acceleration': 1.5,
            'ramp_time': 0.3,
            'wheel_separation': 0,
        },
        rel=0.05,
    )
    assert sections['controller_server']['command_delay'] == pytest.approx(0.1, abs=0.015)


def test_it_sends_nothing_without_a_yes(world):
    world.answer('\n')
    world.run()
    status, output, errors = world.end()
    assert (status, output, world.commands) == (1, '', [])
    assert 'the answer was not yes' in errors


@pytest.mark.parametrize(('fault', 'words'), [('signal', 'interrupted'), ('pose', 'odometry on')])
def test_it_stops_the_agv_on_a_signal_or_a_lost_pose(world, fault, words):
    world.answer('yes\n')
    world.run(until=lambda: world.base.velocity.speed > 0.4)
    before = world.base.time
    if fault == 'signal':
        world.tool.send_signal(signal.SIGINT)
    else:
        world.has_odometry = False
        world.run(until=lambda: world.commands[-1] == STOP)
    status, output, errors = world.end()
    assert (status, output) == (1, '')
    assert words in errors
    assert world.base.time < before + 0.45
