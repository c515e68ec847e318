"""Keeps RViz showing the roadmap as it is, around the AGV, and how the last request ended."""

import math
from contextlib import suppress

from geometry_msgs.msg import PoseStamped

from ...common.geometry import Point
from ...roadmap import Roadmap
from ...route import Route
from ..markers.marker_publisher import MarkerPublisher, update_in_background
from ..markers.pivot_markers import pivot_markers
from ..markers.result_markers import failure_markers, route_markers
from ..markers.roadmap_markers import on_level, roadmap_markers
from ..markers.roadmap_part import is_drawn_whole
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener
from ..runtime.managed_node import ManagedNode
from .active_roadmap import ActiveRoadmap
from .settings import Settings

_FOLLOWING_DISTANCE = 5.0  # m that the AGV moves before a large roadmap is drawn anew


class Display:
    """It only takes note, and its publishers draw if anyone subscribes."""

    def __init__(
        self, node: ManagedNode[Settings], active: ActiveRoadmap, poses: PoseListener
    ) -> None:
        self._active, self._poses = active, poses
        self._roadmap = MarkerPublisher(node, 'roadmap_markers', repeats=True)
        self._result = MarkerPublisher(node, 'result_markers', repeats=True)
        # A program may take each message on pivot_markers for a new route, so none is repeated.
        self._pivots = MarkerPublisher(node, 'pivot_markers', repeats=False)
        self._focus: Point | None = None
        active.on_change = self._show_roadmap
        node.each_second.append(self._follow_agv)
        update_in_background([self._result, self._pivots, self._roadmap], node.log)

    def show_route(self, route: Route, roadmap: Roadmap) -> None:
        """Replace the last outcome with a route, on the roadmap that it was planned on."""
        if level := route.levels[0]:
            route, roadmap = route.part_on(level) or route, on_level(roadmap, level)
        self._pivots.draw(lambda: pivot_markers(route, roadmap))
        self._result.draw(lambda: route_markers(route, roadmap))

    def show_failure(self, reason: str, goal: PoseStamped | None) -> None:
        """Replace the last outcome with a failure. The goal is as it was sent, if there was one."""
        self._pivots.draw(list)
        self._result.draw(lambda: failure_markers(reason, goal, self._active.roadmap))

    def clear(self) -> None:
        """Take the last outcome off the screen."""
        self._pivots.draw(list)
        self._result.draw(list)

    def _follow_agv(self) -> None:
        roadmap = self._active.roadmap
        if roadmap and not is_drawn_whole(roadmap):
            with suppress(PoseError):
                point = self._poses.pose(roadmap.frame_id).point
                if not self._focus or math.dist(point, self._focus) > _FOLLOWING_DISTANCE:
                    self._focus = point
                    self._show_roadmap()

    def _show_roadmap(self) -> None:
        planner, traffic, focus = self._active.planner, self._active.whole_traffic, self._focus
        self._roadmap.draw(lambda: roadmap_markers(planner, traffic, focus) if planner else [])
