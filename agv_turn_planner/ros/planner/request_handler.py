"""One request from end to end: its poses into the roadmap's frame, and a route that still holds."""

import time
from typing import Any

from std_msgs.msg import Header

from ...errors import InvalidRequestError, NoRouteError, PlanningTimeoutError
from ...planner import MAX_VIA_POINTS
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener, RobotPose
from ..runtime.executor import EventLoop
from .active_roadmap import ActiveRoadmap, Snapshot
from .error_codes import NoGoalsError, UnknownPlannerError
from .goal_queue import QueuedGoal
from .request_poses import RequestPoses
from .requests import Ids, Request
from .route_search import Answer, RouteSearch, Trip
from .settings import DEFAULT_PLANNER_ID, Options

_POSE_WAIT = 0.3  # s; as long as planner_server waits for the robot's pose


class RequestHandler:
    """Answers requests on the roadmap as it is."""

    def __init__(
        self, active: ActiveRoadmap, poses: PoseListener, loop: EventLoop, clock: Any
    ) -> None:
        self._active = active
        self._poses = poses
        self._request_poses = RequestPoses(poses)
        self._loop = loop
        self._clock = clock

    async def answer(self, request: Request, queued: QueuedGoal) -> Answer:
        """Return a route that holds at this moment. Raises a PlanningError."""
        began = time.monotonic()
        while True:
            snapshot = await self._active.snapshot(queued.check)
            queued.check()
            assert snapshot, 'a node that gives up its roadmap first withdraws its requests'
            _check(request, snapshot.options)
            options = snapshot.options
            rule = options.route_goal_orientation if request.wants_ids else 'required'
            with_heading = options.use_goal_orientation and rule != 'ignored' and not request.ids
            try:
                answer = await self._search(request, snapshot, queued, with_heading)
            except (NoRouteError, InvalidRequestError):
                if not (with_heading and rule == 'preferred'):
                    raise
                answer = await self._search(request, snapshot, queued, with_heading=False)
            seconds = time.monotonic() - began
            if self._active.still_allows(answer.route, snapshot):
                return answer._replace(seconds=seconds)
            if seconds > snapshot.options.planning_time_limit:
                raise PlanningTimeoutError('closures or reloads kept overtaking the search')

    async def _search(
        self, request: Request, snapshot: Snapshot, queued: QueuedGoal, with_heading: bool
    ) -> Answer:
        trip = await self._trip(request, snapshot, queued, with_heading)
        frame = snapshot.planner.roadmap.frame_id
        header = Header(frame_id=frame, stamp=self._clock.now().to_msg())
        search = RouteSearch(snapshot, trip, header, request.wants_ids)
        try:
            return await self._loop.in_background(search.run, queued.is_withdrawn)
        finally:
            queued.check()  # which knows why, as the search does not

    async def _trip(
        self, request: Request, snapshot: Snapshot, queued: QueuedGoal, with_heading: bool
    ) -> Trip | Ids:
        if request.ids:
            return request.ids
        frame = snapshot.planner.roadmap.frame_id
        place = self._request_poses.goal
        goal = place(request.poses[-1], frame, 'the goal', with_heading=with_heading)
        # One more than the most is enough for the planner to refuse them.
        via = [
            place(pose, frame, f'via point {number}', with_heading=False).point
            for number, pose in enumerate(request.poses[:-1][: MAX_VIA_POINTS + 1], 1)
        ]
        goal_yaw = goal.yaw('the goal')
        if request.start is not None:
            start = self._request_poses.start(request.start, frame)
            return Trip(start.point, goal.point, via, start.yaw('the start'), goal_yaw)
        agv = await self._agv(frame, queued)
        return Trip(agv.point, goal.point, via, agv.yaw, goal_yaw, agv.twist.speed)

    async def _agv(self, frame: str, queued: QueuedGoal) -> RobotPose:
        deadline = time.monotonic() + _POSE_WAIT
        while True:
            try:
                return self._poses.pose(frame)
            except PoseError:
                if time.monotonic() > deadline:
                    raise
            await self._loop.pause()
            queued.check()


def _check(request: Request, options: Options) -> None:
    known = dict.fromkeys([DEFAULT_PLANNER_ID, *options.planner_plugins])
    if request.planner_id and request.planner_id not in known:
        raise UnknownPlannerError(
            f'there is no planner {request.planner_id!r}; leave planner_id empty, '
            f'use {" or ".join(map(repr, known))}, or add the name to planner_plugins'
        )
    if not (request.poses or request.ids):
        raise NoGoalsError('the list of goals is empty')
