"""Asks, drives the survey on `cmd_vel`, and prints the lines for follower.yaml."""

import signal
import sys
import time
from threading import Event

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ...common.setting_fields import settings_of
from ...control.kinematics import STOP, Pose, Velocity
from ...errors import SettingError
from ...measuring.advice import needs, parameter_lines
from ...measuring.fit import fit
from ...measuring.survey import Bounds, Survey, SurveyError
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener
from ..pose.pose_options import PoseOptions
from ..runtime.distributions import STAMPS_CMD_VEL

_PERIOD = 0.05  # s
_ODOM_TIMEOUT = 0.3  # s; the AGV drives on blind for so long
_PATIENCE = 10.0  # s of real time, for the first pose and for each tick of the clock
_STOPS = 3  # for a base that listens with best effort


class Surveyor(Node):
    """Drives a survey by odometry."""

    def __init__(self) -> None:
        super().__init__('measure_vehicle', start_parameter_services=False)
        any_number = ParameterDescriptor(dynamic_typing=True)
        self.bounds = Bounds(
            **{
                name: self.declare_parameter(name, getattr(Bounds, name), any_number).value
                for name in settings_of(Bounds())
            }
        )
        self.base_frame: str = self.declare_parameter('robot_base_frame', 'base_link').value
        self._poses = PoseListener(self, lambda: PoseOptions(self.base_frame, _ODOM_TIMEOUT))
        self._is_stamped = self.declare_parameter('enable_stamped_cmd_vel', STAMPS_CMD_VEL).value
        self._wheels = self.create_publisher(
            TwistStamped if self._is_stamped else Twist, 'cmd_vel', 1
        )
        self._spinner = SingleThreadedExecutor()
        self._spinner.add_node(self)
        self._is_due = False
        self.create_timer(_PERIOD, lambda: setattr(self, '_is_due', True))

    def drive(self, stop: Event) -> Survey:
        """Return the finished survey. However it ends, the last command is a stop."""
        survey, frame = Survey(self.bounds), self._odometry_frame(stop)
        try:
            while not survey.is_done:
                self._wait_for_tick(stop)
                agv, now = self._poses.pose(frame), self._poses.clock.now()
                self._send(survey.command(Pose(*agv.point, agv.yaw), agv.stamp, now))
        finally:
            for _ in range(_STOPS):
                self._send(STOP)
                time.sleep(_PERIOD)
            self._wheels.wait_for_all_acked(Duration(seconds=0.3))
        return survey

    def close(self) -> None:
        """Stop spinning. Left to the garbage collector, that prints a traceback."""
        self._spinner.shutdown()

    def _odometry_frame(self, stop: Event) -> str:
        deadline = time.monotonic() + _PATIENCE
        while True:
            self._wait_for_tick(stop)
            try:
                frame, _ = self._poses.odometry()
                if self._poses.source(frame) == 'TF' or not self.base_frame:
                    return frame
                raise PoseError(f'TF does not join {self.base_frame!r} (robot_base_frame) to odom')
            except PoseError:
                if time.monotonic() > deadline:
                    raise

    def _wait_for_tick(self, stop: Event) -> None:
        deadline, self._is_due = time.monotonic() + _PATIENCE, False
        while not self._is_due:
            self._spinner.spin_once(timeout_sec=_PERIOD)
            if stop.is_set():
                raise SurveyError('it was interrupted')
            if time.monotonic() > deadline:
                raise SurveyError('the clock stands still; is use_sim_time right?')

    def _send(self, command: Velocity) -> None:
        message = twist = Twist()
        twist.linear.x, twist.angular.z = map(float, command)
        if self._is_stamped:
            message = TwistStamped(twist=twist)
            message.header.stamp = self.get_clock().now().to_msg()
            message.header.frame_id = self.base_frame
        self._wheels.publish(message)


def main() -> int:
    """Return the exit status. Only the lines for the parameter file go to stdout."""
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node, stop = None, Event()
    try:
        node = Surveyor()
        print(f'{needs(node.bounds)}\nType yes to begin: ', end='', file=sys.stderr, flush=True)
        if sys.stdin.readline().strip().lower() not in ('y', 'yes'):
            raise SurveyError('the answer was not yes')
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            signal.signal(number, lambda *_: stop.set())  # only a flag, as rclpy may be mid-call
        print(parameter_lines(fit(node.drive(stop).record), node.base_frame or "odometry's frame"))
    except (KeyboardInterrupt, PoseError, SettingError, SurveyError) as error:
        print(f'\nnothing was measured: {str(error) or "it was interrupted"}', file=sys.stderr)
        return 1
    finally:
        if node:
            node.close()
        rclpy.try_shutdown()
    return 0


if __name__ == '__main__':
    sys.exit(main())
