"""The processor time that the node takes while nobody asks for a route."""

import time
from collections.abc import Callable, Sequence
from itertools import count

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from tf2_msgs.msg import TFMessage

from agv_turn_planner.study.layouts import rectangular

from .ros_servers import Client, private_ros, running_planner, running_server
from .rows import Row

MOST_RATIO = 0.5
LISTENER = 'from benchmarks.ros_idle import listen; listen()'

_TICK = 0.01  # s
# With the ticks between two messages: 50 Hz of odometry, and 120 Hz of TF.
_ODOMETRY_TICKS = 2
_TRANSFORMS = [('odom', 'base_link', 2), ('base_link', 'wheel', 2), ('map', 'odom', 5)]


def idle(samples: int = 5, seconds: float = 2.0) -> Row:
    """Compare the node with a bare listener, while both hear the same odometry and TF."""
    with (
        private_ros() as folder,
        running_planner(folder, rectangular(10)) as planner,
        running_server(LISTENER, folder) as listener,
    ):
        # On a robot something reads these, and the node skips the work if nothing does.
        planner.node.create_subscription(DiagnosticArray, '/diagnostics', lambda _: None, 1)
        planner.until(lambda: planner.node.count_subscribers(f'{planner.namespace}/goal_pose'))
        ours, bare = shares_of_a_core([planner, listener], samples, seconds)
    work = 'idle, with odometry at 50 Hz and TF at 120 Hz'
    return Row(work, ours, 'bare rclpy listener', bare, '% of a core', MOST_RATIO)


def listen() -> None:
    """Be the least that an rclpy node with a pose can be."""
    rclpy.init()
    node = rclpy.create_node('listener')
    node.create_subscription(Odometry, 'odom', lambda _: None, 10)
    node.create_subscription(TFMessage, '/tf', lambda _: None, 100)
    rclpy.spin(node)


def shares_of_a_core(
    clients: Sequence[Client], samples: int, seconds: float, drive: Callable[[], float] = float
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
