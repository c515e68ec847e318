"""Sends the wheels a stop if their commands break off during a trip.

Nav2's velocity smoother and collision monitor send none when they are deactivated or end, and the
monitor sends none when the controller before it has died.
"""

import time

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.clock import Clock, ClockType
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from ..pose.polling import PolledSubscription
from ..runtime.distributions import STAMPS_CMD_VEL
from ..runtime.log import Log

_PERIOD = 0.1  # s
_SILENT_PERIODS = 5  # counted and not timed, so that a stall of this process is no silence
_TIME_FOR_OTHERS_TO_END = 0.3  # s
_TIME_TO_DELIVER = Duration(seconds=0.3)


class CommandTimeout:
    """Watches `cmd_vel` from a trip's start until the first stop after its end.

    At other times it is left alone, since a keyboard teleop sends each command only once.
    """

    def __init__(self, node: Node, log: Log) -> None:
        self._log, self._clock = log, node.get_clock()
        is_stamped = node.declare_parameter('enable_stamped_cmd_vel', STAMPS_CMD_VEL).value
        self._kind = TwistStamped if is_stamped else Twist
        newest = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        self._commands = PolledSubscription(node, self._kind, 'cmd_vel', newest)
        self._publisher = node.create_publisher(self._kind, 'cmd_vel', 1)
        # In real time, since the commands also break off when /clock does.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._timer = node.create_timer(_PERIOD, self._check, clock=steady)
        self._timer.cancel()
        self._is_on_trip = self._is_moving = False
        self._silent_periods = 0

    def set_on_trip(self, is_on_trip: bool) -> None:
        """Note whether any trip is under way."""
        self._is_on_trip = is_on_trip
        if is_on_trip and self._timer.is_canceled():
            self._timer.reset()

    def close(self) -> None:
        """Stop the AGV after the other servers' last command; Ctrl-C ends them all at once."""
        if not self._timer.is_canceled():
            time.sleep(_TIME_FOR_OTHERS_TO_END)
            self._send_stop()
            self._publisher.wait_for_all_acked(_TIME_TO_DELIVER)

    def _check(self) -> None:
        self._silent_periods += 1
        for command in self._commands.take():
            self._is_moving = getattr(command, 'twist', command) != Twist()
            self._silent_periods = 0
        if self._is_moving and self._silent_periods >= _SILENT_PERIODS:
            self._send_stop()
            self._log.warning(f'{self._commands.topic} fell silent in mid-drive; sent a stop')
        if not (self._is_on_trip or self._is_moving):
            self._timer.cancel()

    def _send_stop(self) -> None:
        self._is_moving, stop = False, self._kind()
        if isinstance(stop, TwistStamped):
            stop.header.stamp = self._clock.now().to_msg()
        self._publisher.publish(stop)
