"""The real simulated_base, with the test as its controller."""

import sys
import time
from contextlib import closing

from geometry_msgs.msg import TwistStamped
from rclpy.duration import Duration
from rclpy.time import Time
from ros_harness import Client, Process
from rosgraph_msgs.msg import Clock


def test_its_clock_does_not_go_on_for_a_late_command(ros, tmp_path, request):
    command = [sys.executable, '-m', 'agv_turn_planner.ros.demo.base', '--ros-args']
    command += ['-r', '__ns:=/held_clock', '-r', '/clock:=clock']
    command += ['-p', 'command_wait:=60', '-p', 'enable_stamped_cmd_vel:=true']
    process = Process(command, tmp_path / 'base.log')
    request.addfinalizer(process.end)
    with closing(Client('/held_clock', process=process)) as client:
        times, wheels = [], client.node.create_publisher(TwistStamped, 'cmd_vel', 10)
        client.node.create_subscription(
            Clock, 'clock', lambda tick: times.append(Time.from_msg(tick.clock)), 10
        )

        def goes_on_after(age):
            count, message = len(times), TwistStamped()
            message.header.stamp = (times[-1] - Duration(seconds=age)).to_msg()
            message.twist.linear.x = 1.0
            wheels.publish(message)
            end = time.monotonic() + 0.5  # ten steps; only time can show that none comes
            client.until(lambda: time.monotonic() > end)
            return len(times) > count

        client.until(lambda: times)
        client.until(lambda: not goes_on_after(age=0.05))
        client.until(lambda: goes_on_after(age=0))
