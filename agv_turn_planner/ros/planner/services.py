"""The services: whether a path still holds, and changes to the roadmap and its traffic."""

from typing import Any

import numpy as np
from nav2_msgs.srv import ClearEntireCostmap, IsPathValid
from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node
from std_srvs.srv import Trigger

from ...common.geometry import Floats, Point
from ...errors import PlanningError, RoadmapError
from ...planner import Planner
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener
from ..pose.transforms import Transform
from ..runtime import distributions
from ..runtime.log import Log
from .active_roadmap import ActiveRoadmap


class Services:
    """Converts each call, and hands it to the roadmap."""

    def __init__(self, active: ActiveRoadmap, poses: PoseListener, log: Log) -> None:
        self._active = active
        self._poses = poses
        self._log = log

    def serve(self, node: Node, loading: CallbackGroup) -> None:
        """Offer the services. `loading` is the group of all that may replace the roadmap."""
        serve = node.create_service
        serve(IsPathValid, 'is_path_valid', self._is_path_valid)
        serve(ClearEntireCostmap, 'global_costmap/clear_entirely_global_costmap', _clear_costmap)
        serve(Trigger, '~/reload_roadmap', self._reload, callback_group=loading)
        if distributions.DYNAMIC_EDGES:
            serve(distributions.DYNAMIC_EDGES, '~/adjust_edges', self._adjust_edges)
        else:
            self._log.info('this nav2_msgs has no DynamicEdges, so close edges with closed_edges')

    def _is_path_valid(self, request: Any, response: Any) -> Any:
        response.is_valid = False
        distributions.set_success(response, False)
        if not (planner := self._active.planner) or not request.path.poses:
            return response
        try:
            response.invalid_pose_indices = self._invalid_poses(planner, request)
        except PlanningError as error:
            self._log.warning(f'is_path_valid cannot check the path: {error}')
        else:
            response.is_valid = not response.invalid_pose_indices
            distributions.set_success(response, True)
        return response

    def _invalid_poses(self, planner: Planner, request: Any) -> list[int]:
        frame = planner.roadmap.frame_id
        points = self._points(request.path, frame)
        try:
            position = self._poses.pose(frame).point
        except PoseError:
            position = None  # so all of the path may be ahead
        invalid = planner.invalid_poses(points, position, self._active.traffic)
        lookahead, first_only = distributions.validity_limits(request)
        if invalid and lookahead:
            invalid = _within(lookahead, invalid, points, position)
        return invalid[:1] if first_only else invalid

    def _points(self, path: Any, frame: str) -> Floats:
        source = path.header.frame_id or path.poses[0].header.frame_id
        if not source:
            raise PoseError(f"the path has an empty frame_id; the roadmap's frame is {frame!r}")
        transform = self._poses.transform(frame, source)
        positions = (stamped.pose.position for stamped in path.poses)
        if transform == Transform():
            return np.array([(p.x, p.y) for p in positions])
        return np.array(
            [transform.compose(Transform((p.x, p.y, p.z), None)).point for p in positions]
        )

    async def _reload(self, _: Any, response: Any) -> Any:
        if not self._active.planner:
            response.message = 'the node is not configured; configuring it reads the roadmap'
            return response
        try:
            await self._active.load()
        except RoadmapError as error:
            response.message = str(error)
            self._log.error(f'keeping the roadmap in use, since the reload failed: {error}')
        else:
            response.success, response.message = True, f'loaded {self._active.file}'
        return response

    def _adjust_edges(self, request: Any, response: Any) -> Any:
        try:
            self._active.adjust(
                close=list(map(str, request.closed_edges)),
                reopen=list(map(str, request.opened_edges)),
                times={str(edge.edgeid): edge.cost for edge in request.adjust_edges},
            )
        except PlanningError as error:
            self._log.warning(f'adjust_edges changed nothing: {error}')
        else:
            response.success = True
        return response


def _clear_costmap(_: Any, response: Any) -> Any:
    """Nav2's stock trees will not load without this. A recovery must not open a closed aisle."""
    distributions.set_success(response, True)
    return response


def _within(
    distance: float, indices: list[int], points: Floats, position: Point | None
) -> list[int]:
    """Keep the poses that are no farther than this along the path from the AGV."""
    with np.errstate(all='ignore'):  # a path may hold anything
        along = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
        here = np.hypot(*(points - position).T).argmin() if position else 0
        return [index for index in indices if not along[index] - along[here] > distance]
