"""Shows in RViz how the last request ended."""

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node

from ...roadmap import Roadmap
from ...route import Route
from .marker_publisher import MarkerPublisher
from .pivot_markers import pivot_markers
from .result_markers import failure_markers, route_markers


class ResultDisplay:
    """Is told of each outcome. It only takes note, and its `publishers` draw it if need be."""

    def __init__(self, node: Node) -> None:
        self.roadmap: Roadmap | None = None  # the one in use
        # A program may take each message on pivot_markers for a new route, so none is repeated.
        self._pivots = MarkerPublisher(node, 'pivot_markers', repeats=False)
        self._result = MarkerPublisher(node, 'result_markers', repeats=True)
        self.publishers = self._result, self._pivots

    def show_route(self, route: Route, roadmap: Roadmap) -> None:
        """Replace what is shown with a route on the roadmap that it was planned on."""
        self._pivots.draw(lambda: pivot_markers(route, roadmap))
        self._result.draw(lambda: route_markers(route, roadmap))

    def show_failure(self, reason: str, goal: PoseStamped | None) -> None:
        """Replace what is shown with a failure. The goal is as it was sent, if there was one."""
        self._pivots.draw(list)
        self._result.draw(lambda: failure_markers(reason, goal, self.roadmap))

    def clear(self) -> None:
        """Take the last outcome off the screen."""
        for publisher in self.publishers:
            publisher.draw(list)
