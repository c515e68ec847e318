"""The real sensor_gate, started as the launch file starts it on Humble, with two sensors."""

import sys
from contextlib import closing
from pathlib import Path

import pytest
from geometry_msgs.msg import TransformStamped, Twist
from rclpy.duration import Duration
from rclpy.qos import qos_profile_sensor_data
from ros_harness import LATCHED, Client, Process, unique_name
from sensor_msgs.msg import LaserScan, PointCloud2
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from agv_turn_planner.ros.bringup.nav2_stack import Nav2Stack

CONFIG = Path(__file__).parents[3] / 'config' / 'nav2'
SOURCES = """\
    observation_sources: [scan, camera, spare]
    camera: {type: pointcloud, topic: points}
    spare: {type: range, topic: sonar, enabled: false}
"""


class Agv:
    """A controller that asks for 1.5 m/s, a camera, and a laser that is off at first."""

    def __init__(self, client, commands, gated):
        self.client, self._speeds = client, []
        self.laser = None  # its frame, and the seconds by which its stamps are ahead
        node = client.node
        self._commands = node.create_publisher(Twist, commands, 1)
        self._scans = node.create_publisher(LaserScan, 'scan', qos_profile_sensor_data)
        self._points = node.create_publisher(PointCloud2, 'points', qos_profile_sensor_data)
        node.create_subscription(Twist, gated, lambda sent: self._speeds.append(sent.linear.x), 1)
        mount = TransformStamped(header=Header(frame_id='base_link'), child_frame_id='laser')
        node.create_publisher(TFMessage, 'tf_static', LATCHED).publish(
            TFMessage(transforms=[mount])
        )
        node.create_timer(0.05, self._publish)

    def comes_to(self, speed, logged=''):
        """Wait for this line in the log, and then for this speed."""
        self.client.logged(logged)
        self._speeds.clear()
        self.client.until(lambda: self._speeds[-3:] == [speed] * 3)
        self.client.process.log_start += len(self.client.process.log)

    def _publish(self):
        now, command = self.client.node.get_clock().now(), Twist()
        self._points.publish(PointCloud2(header=Header(stamp=now.to_msg(), frame_id='base_link')))
        if self.laser:
            frame, ahead = self.laser
            stamp = (now + Duration(seconds=ahead)).to_msg()
            self._scans.publish(LaserScan(header=Header(stamp=stamp, frame_id=frame)))
        command.linear.x = 1.5
        self._commands.publish(command)


@pytest.fixture
def agv(ros, tmp_path):
    shipped = (CONFIG / 'follower.yaml').read_text()
    file = tmp_path / 'agv.yaml'
    file.write_text(shipped.replace('    observation_sources: [scan]\n', SOURCES))
    stack = Nav2Stack(CONFIG, 'humble', 'follower', namespace=unique_name())
    parameters = stack.parameters(file)
    servers = stack.servers(parameters)
    gate = servers['sensor_gate']
    command = [sys.executable, '-m', 'agv_turn_planner.ros.watchdog.gate_main', '--ros-args']
    command += ['--params-file', parameters.overridden(gate.overrides).write()]
    for name, value in {'__ns': f'/{stack.namespace}', **gate.remappings}.items():
        command += ['-r', f'{name}:={value}']
    process = Process(command, tmp_path / 'log')
    try:
        with closing(Client(f'/{stack.namespace}', 'sensor_gate', process)) as client:
            commands = servers['controller_server'].remappings['cmd_vel']
            yield Agv(client, commands, servers['collision_monitor'].overrides['cmd_vel_in_topic'])
        assert process.stop() == 0
    finally:
        process.end()


def test_the_agv_drives_only_while_the_monitor_can_use_every_sensor(agv):
    agv.comes_to(0, f"nothing has come on '{agv.client.namespace}/scan'")
    faults = [
        (None, "/scan' is older than source_timeout, 0.5 s"),
        (('laser', -5), "/scan' is older than source_timeout"),
        (('lazer', 0), "TF does not join 'lazer'"),
    ]
    for laser, reason in faults:
        agv.laser = 'laser', 0
        agv.comes_to(1.5, 'sees again')
        agv.laser = laser
        agv.comes_to(0, reason)
    agv.laser = 'laser', 3600  # it dies with a stamp that would stay fresh for an hour
    agv.comes_to(1.5, 'sees again')
    agv.laser = None
    agv.comes_to(0, "/scan' is older than source_timeout")
