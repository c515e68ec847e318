"""The `trajectory` topic: each route with its timing and its limits."""

from rclpy.node import Node
from std_msgs.msg import Header
from trajectory_msgs.msg import MultiDOFJointTrajectory

from ...control.timing import timing_of
from ...roadmap import Roadmap
from ...route import Route
from .trajectory_message import TRAJECTORY_QOS, serialized_trajectory


class TrajectoryPublisher:
    """The topic is latched, so that a follower which starts late still learns the limits."""

    def __init__(self, node: Node) -> None:
        self._publisher = node.create_publisher(
            MultiDOFJointTrajectory, 'trajectory', TRAJECTORY_QOS
        )

    def publish(self, route: Route, roadmap: Roadmap, header: Header) -> None:
        """Send a route's timing, under the header of its Path."""
        timing, top = timing_of(route, roadmap), route.vehicle.max_rotation_speed
        self._publisher.publish(serialized_trajectory(timing, top, header))
