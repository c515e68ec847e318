"""The `speed_limit` topic, which makes Nav2's own controllers keep to a route's limits.

It is a percentage of max_speed. They take a limit in m/s for their top speed, even a higher one.
"""

from nav2_msgs.msg import SpeedLimit
from rclpy.node import Node

from ...control.speed_advice import SpeedAdvice
from ...route import Route
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener

_PERIOD = 0.1  # s
_NO_LIMIT = 0.0  # as Nav2 reads it


class SpeedLimitPublisher:
    """Publishes while the AGV is on the last route, and then lifts the limit."""

    def __init__(self, node: Node, poses: PoseListener) -> None:
        self._poses = poses
        self._clock = node.get_clock()
        self._publisher = node.create_publisher(SpeedLimit, 'speed_limit', 1)
        self._timer = node.create_timer(_PERIOD, self._advise)
        self._timer.cancel()
        self._advice: SpeedAdvice | None = None
        self._frame, self._max_speed = '', 0.0

    def follow(self, route: Route, frame: str) -> None:
        """Take the route that the AGV is to drive now."""
        self._advice, self._frame = SpeedAdvice(route, self._advice), frame
        self._max_speed = route.vehicle.max_speed
        self._timer.reset()
        self._advise()

    def clear(self) -> None:
        """Lift the limit, if one was sent."""
        if self._advice:
            self._advice = None
            self._timer.cancel()
            self._publish(_NO_LIMIT)

    def _advise(self) -> None:
        if not self._advice:
            return
        try:
            point = self._poses.pose(self._frame).point
        except PoseError:
            return  # the last limit holds
        if (limit := self._advice.limit_at(point)) is None:
            self.clear()
        else:
            self._publish(100 * min(1.0, limit / self._max_speed))

    def _publish(self, percentage: float) -> None:
        message = SpeedLimit(percentage=True, speed_limit=percentage)
        message.header.stamp, message.header.frame_id = self._clock.now().to_msg(), self._frame
        self._publisher.publish(message)
