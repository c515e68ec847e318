"""The processor time that the node takes while nobody asks for a route."""

import math
import time
from collections.abc import Callable, Sequence
from itertools import count

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from agv_turn_planner.study.layouts import rectangular

from .ros_servers import Client, private_ros, running_planner, running_server
from .rows import Row

MOST_RATIO, MOST_RATIO_WITH_SCAN = 0.5, 0.6
LISTENER = 'from benchmarks.ros_idle import listen; listen()'

_TICK = 0.01  # s
# With the ticks between two messages: 50 Hz of odometry, and 120 Hz of TF.
_ODOMETRY_TICKS = 2
_SCAN_TICKS = 6  # a little over 15 Hz
_RAYS = 1000
_TRANSFORMS = [('odom', 'base_link', 2), ('base_link', 'wheel', 2), ('map', 'odom', 5)]


def idle(samples: int = 5, seconds: float = 2.0, *, with_scan: bool = False) -> Row:
    """Compare the node with a bare listener, while both hear the same odometry and TF."""
    lasers = {'scan_topics': '[scan]', 'footprint': '1.2x0.8'} if with_scan else {}
    with (
        private_ros() as folder,
        running_planner(folder, rectangular(10), **lasers) as planner,
        running_server(LISTENER, folder) as listener,
    ):
        # On a robot something reads these, and the node skips the work if nothing does.
        planner.node.create_subscription(DiagnosticArray, '/diagnostics', lambda _: None, 1)
        planner.until(lambda: planner.node.count_subscribers(f'{planner.namespace}/goal_pose'))
        ours, bare = shares_of_a_core([planner, listener], samples, seconds, with_scan=with_scan)
    work = 'idle, with odometry at 50 Hz and TF at 120 Hz'
    work += ', and 1,000 rays at 17 Hz' * with_scan
    most = MOST_RATIO_WITH_SCAN if with_scan else MOST_RATIO
    return Row(work, ours, 'bare rclpy listener', bare, '% of a core', most)


def listen() -> None:
    """Be the least that an rclpy node with a pose can be."""
    rclpy.init()
    node = rclpy.create_node('listener')
    node.create_subscription(Odometry, 'odom', lambda _: None, 10)
    node.create_subscription(TFMessage, '/tf', lambda _: None, 100)
    node.create_subscription(LaserScan, 'scan', lambda _: None, qos_profile_sensor_data)
    rclpy.spin(node)


def shares_of_a_core(
    clients: Sequence[Client],
    samples: int,
    seconds: float,
    drive: Callable[[], float] = float,
    *,
    with_scan: bool = False,
) -> list[list[float]]:
    """Return each server's samples. `drive` is called at each tick, and gives the AGV's x."""
    streams, positions = [], []
    for client in clients:
        odom = client.node.create_publisher(Odometry, 'odom', 10)
        tf = client.node.create_publisher(TFMessage, 'tf', 100)
        client.until(odom.get_subscription_count)
        client.until(tf.get_subscription_count)
        odometry = Odometry(child_frame_id='base_link')
        odometry.header.frame_id = 'odom'
        streams.append((odom, odometry, odometry.header, _ODOMETRY_TICKS))
        positions.append(odometry.pose.pose.position)
        if with_scan:
            scans, scan = client.node.create_publisher(LaserScan, 'scan', 1), _scan_of_a_room()
            client.until(scans.get_subscription_count)
            streams.append((scans, scan, scan.header, _SCAN_TICKS))
        for parent, child, ticks in _TRANSFORMS:
            stamped = TransformStamped(child_frame_id=child)
            stamped.header.frame_id = parent
            positions += [stamped.transform.translation] * (child == 'base_link')
            streams.append((tf, TFMessage(transforms=[stamped]), stamped.header, ticks))

    clock, ticks = clients[0].node.get_clock(), count()

    def stream() -> list[float]:
        begin, before = time.monotonic(), [client.processor_time() for client in clients]
        for step, tick in zip(range(round(seconds / _TICK)), ticks, strict=False):
            time.sleep(max(0.0, begin + step * _TICK - time.monotonic()))
            x = drive()
            for position in positions:
                position.x = x
            for index, (publisher, message, header, period) in enumerate(streams):
                if (tick + index) % period == 0:
                    header.stamp = clock.now().to_msg()
                    publisher.publish(message)
        used = [client.processor_time() - b for client, b in zip(clients, before, strict=True)]
        return [100 * each / (time.monotonic() - begin) for each in used]

    stream()  # while discovery ends
    return [list(shares) for shares in zip(*(stream() for _ in range(samples)), strict=True)]


def _scan_of_a_room() -> LaserScan:
    """With no map to explain them, every ray ends on an obstacle that must be remembered."""
    angles = np.arange(_RAYS) * math.tau / _RAYS
    ranges = 6 / np.maximum(np.abs(np.cos(angles)), np.abs(np.sin(angles)))
    scan = LaserScan(angle_increment=math.tau / _RAYS, range_max=30.0, ranges=ranges.tolist())
    scan.header.frame_id = 'base_link'
    return scan
