"""Keeps `roadmap_markers` showing the roadmap as it is, around the AGV."""

import math

from rclpy.node import Node

from ...common.geometry import Point
from ..markers.marker_publisher import MarkerPublisher, update_in_background
from ..markers.result_display import ResultDisplay
from ..markers.roadmap_markers import roadmap_markers
from ..markers.roadmap_part import is_drawn_whole
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener
from ..runtime.log import Log
from .active_roadmap import ActiveRoadmap

_FOLLOWING_DISTANCE = 5.0  # m


class RoadmapView:
    """Redraws when the roadmap changes, and on a large roadmap also when the AGV has moved on."""

    def __init__(self, node: Node, active: ActiveRoadmap, poses: PoseListener, log: Log) -> None:
        self.results = ResultDisplay(node)
        self._active = active
        self._poses = poses
        self._markers = MarkerPublisher(node, 'roadmap_markers', repeats=True)
        self._focus: Point | None = None
        active.on_change = self._redraw
        update_in_background([*self.results.publishers, self._markers], log)

    def follow_agv(self) -> None:
        """Look where the AGV is. Call this now and then."""
        planner = self._active.planner
        if not self._markers.has_subscribers or not planner or is_drawn_whole(planner.roadmap):
            return
        try:
            point = self._poses.pose(planner.roadmap.frame_id).point
        except PoseError:
            return
        if not self._focus or math.dist(point, self._focus) > _FOLLOWING_DISTANCE:
            self._focus = point
            self._redraw()

    def _redraw(self) -> None:
        planner, traffic, focus = self._active.planner, self._active.traffic, self._focus
        self.results.roadmap = planner.roadmap if planner else None
        self._markers.draw(lambda: roadmap_markers(planner, traffic, focus) if planner else [])
