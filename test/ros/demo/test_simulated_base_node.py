"""The real simulated_base, with the test as its controller."""

import sys
import time
from contextlib import closing

from geometry_msgs.msg import TwistStamped
from rclpy.duration import Duration
from rclpy.time import Time
from ros_harness import Client, Process
from rosgraph_msgs.msg import Clock
from tf2_msgs.msg import TFMessage


def test_its_clock_waits_for_the_right_command_and_its_odometry_has_no_noise(
    ros, tmp_path, request
):
    command = [sys.executable, '-m', 'agv_turn_planner.ros.demo.base', '--ros-args']
    command += ['-r', '__ns:=/held_clock', '-r', '/clock:=clock']
    command += ['-p', 'command_wait:=60', '-p', 'enable_stamped_cmd_vel:=true']
    command += ['-p', 'position_noise:=0.01', '-r', '/tf:=tf']
    process = Process(command, tmp_path / 'base.log')
    request.addfinalizer(process.end)
    with closing(Client('/held_clock', process=process)) as client:
        times, wheels = [], client.node.create_publisher(TwistStamped, 'cmd_vel', 10)
        client.node.create_subscription(
            Clock, 'clock', lambda tick: times.append(Time.from_msg(tick.clock)), 10
        )

        def goes_on_after(age):
            before, message = times[-1], TwistStamped()
            message.header.stamp = (times[-1] - Duration(seconds=age)).to_msg()
            message.twist.linear.x = 1.0
            wheels.publish(message)
            end = time.monotonic() + 0.5  # ten steps; only time can show that none comes
            client.until(lambda: time.monotonic() > end)
            return times[-1] > before

        seen = []
        client.node.create_subscription(TFMessage, 'tf', lambda tf: seen.append(tf.transforms), 10)
        client.until(lambda: times and len(seen) > 5)
        assert [link.child_frame_id for link in seen[0]] == ['base_link', 'odom']
        assert len({odometry.transform.translation.x for odometry, _ in seen}) == 1
        assert len({correction.transform.translation.x for _, correction in seen}) > 1
        client.until(lambda: not goes_on_after(age=0.05))
        client.until(lambda: goes_on_after(age=0))
