"""The services: whether a path still holds, and changes to the roadmap and its traffic."""

from typing import Any

import numpy as np
from nav2_msgs.srv import IsPathValid
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from std_srvs.srv import Trigger

from ...common.geometry import Floats, Point
from ...errors import PlanningError, RoadmapError
from ...planner import Planner
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener
from ..runtime import distributions
from ..runtime.managed_node import ManagedNode
from .active_roadmap import ActiveRoadmap
from .driven_route import DrivenRoute
from .path_message import path_rows
from .route_message import edges_with_numbers
from .scan_listener import ScanListener
from .settings import Settings


class Services:
    """Converts each call, and hands it to the roadmap."""

    def __init__(
        self,
        node: ManagedNode[Settings],
        active: ActiveRoadmap,
        poses: PoseListener,
        driven: DrivenRoute,
        scans: ScanListener,
    ) -> None:
        self._active, self._poses, self._loop, self._log = active, poses, node.loop, node.log
        self._driven, self._scans = driven, scans
        serve = node.create_service
        serve(IsPathValid, 'is_path_valid', self._is_path_valid)
        node.serve_clearing('global_costmap')
        serve(Trigger, '~/reload_roadmap', self._reload, callback_group=node.transitions)
        if kind := distributions.DYNAMIC_EDGES:
            in_order = MutuallyExclusiveCallbackGroup()  # and holding up nothing else
            serve(kind, '~/adjust_edges', self._adjust_edges, callback_group=in_order)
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
            # A follower that waits for an obstacle needs a new route, also once that has gone.
            is_waiting = self._driven.route and self._driven.route.obstacle
            response.is_valid = not (response.invalid_pose_indices or is_waiting)
            distributions.set_success(response, True)
        return response

    def _invalid_poses(self, planner: Planner, request: Any) -> list[int]:
        frame = planner.roadmap.frame_id
        self._active.floors.check(frame)
        if not (source := request.path.header.frame_id or request.path.poses[0].header.frame_id):
            raise PoseError(f"the path has an empty frame_id; the roadmap's frame is {frame!r}")
        poses = path_rows(request.path, self._poses.transform(frame, source))
        try:
            position = self._poses.pose(frame).point
        except PoseError:
            position = None  # so all of the path may be ahead
        driven = {'previous': self._driven.route} if self._driven.route else {}
        traffic = self._scans.obstacles(must_see=False).blocking(self._active.traffic)
        invalid = planner.invalid_poses(poses, position, traffic, **driven)
        lookahead, first_only = distributions.validity_limits(request)
        if invalid and lookahead:
            invalid = _within(lookahead, invalid, poses[:, :2], position)
        return invalid[:1] if first_only else invalid

    async def _reload(self, _: Any, response: Any) -> Any:
        if not self._active.planner:
            response.message = 'the node is not configured; configuring it reads the roadmap'
            return response
        try:
            changes = await self._active.load()
        except RoadmapError as error:
            response.message = str(error)
            self._log.error(f'keeping the roadmap in use, since the reload failed: {error}')
        else:
            response.success, response.message = (
                True,
                '; '.join([f'loaded {self._active.file}', *changes]),
            )
        return response

    async def _adjust_edges(self, request: Any, response: Any) -> Any:
        costs = {edge.edgeid: edge.cost for edge in request.adjust_edges}
        numbers = *request.closed_edges, *request.opened_edges, *costs
        names, named_on = {number: [str(number)] for number in numbers}, None
        while (roadmap := self._active.roadmap) and roadmap is not named_on:  # a reload may pass
            names = await self._loop.in_background(edges_with_numbers, roadmap, numbers)
            named_on = roadmap
        try:
            self._active.adjust(
                close=[name for number in request.closed_edges for name in names[number]],
                reopen=[name for number in request.opened_edges for name in names[number]],
                times={name: cost for number, cost in costs.items() for name in names[number]},
            )
        except PlanningError as error:
            self._log.warning(f'adjust_edges changed nothing: {error}')
        else:
            response.success = True
        return response


def _within(
    distance: float, indices: list[int], points: Floats, position: Point | None
) -> list[int]:
    """Keep the poses that are no farther than this along the path from the AGV."""
    with np.errstate(all='ignore'):  # a path may hold anything
        along = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
        here = np.hypot(*(points - position).T).argmin() if position else 0
        return [index for index in indices if not along[index] - along[here] > distance]
