"""Shows in RViz how the last request ended."""

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node

from ...roadmap import Roadmap
from ...route import Route
from ..runtime.log import Log
from .marker_publisher import MarkerPublisher
from .route_markers import route_markers

_DELAY = 0.1  # s; drawing takes longer than planning, so a rush of routes is drawn once


class ResultDisplay:
    """Is told of each outcome, and publishes its markers."""

    def __init__(self, node: Node, log: Log) -> None:
        self.roadmap: Roadmap | None = None  # the one in use
        self._pivots = MarkerPublisher(node, 'pivot_markers', log, _DELAY)

    def show_route(self, route: Route, roadmap: Roadmap) -> None:
        """Replace what is shown with a route on the roadmap that it was planned on."""
        self._pivots.draw(lambda: route_markers(route, roadmap))

    def show_failure(self, reason: str, goal: PoseStamped | None) -> None:
        """Replace what is shown with a failure. The goal is as it was sent, if there was one."""
        self.clear()

    def clear(self) -> None:
        """Take the last outcome off the screen."""
        self._pivots.draw(list)
