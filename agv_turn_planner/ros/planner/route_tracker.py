"""`compute_and_track_route`: tells a client of each node that the AGV passes. It drives nothing."""

from bisect import bisect_right
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from geometry_msgs.msg import PoseStamped

from ...errors import PlanningCancelledError
from ...progress import Progress, locate
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener
from ..runtime import distributions
from ..runtime.action_server import ServerGoalHandle
from ..runtime.managed_node import ManagedNode
from .active_roadmap import ActiveRoadmap
from .request_handler import Answer
from .requests import ClientRequest
from .settings import Settings

_PERIOD = 0.05  # s of real time
_REACH = 1.0  # m from the route; a stock controller cuts corners
_AT_NODE = 0.3  # m; a stock controller stops about this short of its goal


class RouteTracker:
    """Tracks one route at a time, and plans again when the roadmap or its traffic changes."""

    def __init__(
        self, node: ManagedNode[Settings], active: ActiveRoadmap, poses: PoseListener
    ) -> None:
        self._node, self._active, self._poses = node, active, poses
        self._newest: ServerGoalHandle | None = None

    async def track(
        self,
        request: ClientRequest,
        handle: ServerGoalHandle,
        plan: Callable[[ClientRequest], Awaitable[Answer | Exception]],
    ) -> Exception | None:
        """Return None once the AGV is at the goal, or else the reason to stop."""
        self._newest = handle
        while True:
            conditions = self._conditions()
            if isinstance(answer := await plan(request), Exception):
                return answer
            progress, passed = None, 0
            handle.publish_feedback(_feedback(answer, passed, rerouted=True))
            marks = zip(answer.route.waypoints, answer.route.distances, strict=True)
            nodes = [at - _AT_NODE for point, at in marks if point.vertex is not None]
            while conditions == self._conditions():
                if handle.is_cancel_requested or handle is not self._newest:
                    return PlanningCancelledError('a newer request took its place')
                if not self._node.lifecycle.is_active:
                    return PlanningCancelledError('the planner was deactivated')
                progress = self._located(answer, progress) or progress
                while progress and passed < bisect_right(nodes, progress.distance):
                    passed += 1
                    handle.publish_feedback(_feedback(answer, passed, rerouted=False))
                if progress and progress.distance_to_goal <= _AT_NODE:
                    return None
                await self._node.loop.pause(_PERIOD)
            # By its pose, since a reload may give the goal's number to another place.
            goal = PoseStamped(header=answer.path.header, pose=answer.path.poses[-1].pose)
            if request.ids:
                goal.pose.orientation.z = goal.pose.orientation.w = 0.0
            request = ClientRequest([goal] if request.ids else request.poses, wants_ids=True)

    def _conditions(self) -> object:
        return self._active.planner, self._active.traffic

    def _located(self, answer: Answer, last: Progress | None) -> Progress | None:
        with suppress(PoseError):
            agv = self._poses.pose(answer.roadmap.frame_id)
            return locate(answer.route, agv.point, agv.yaw, _REACH, agv.twist.speed, last)
        return None


def _feedback(answer: Answer, passed: int, *, rerouted: bool) -> Any:
    """As in Nav2, an id is 0 where there is no such node or edge."""
    route = answer.numbered
    nodes = [0, *(node.nodeid for node in route.nodes), 0]
    edges = [0, *(edge.edgeid for edge in route.edges), 0]
    return distributions.COMPUTE_AND_TRACK_ROUTE.Feedback(
        last_node_id=nodes[passed],
        next_node_id=nodes[passed + 1],
        current_edge_id=edges[min(passed, len(edges) - 1)],
        route=route,
        path=answer.path,
        rerouted=rerouted,
    )
