"""One request from end to end: its poses into the roadmap's frame, and a route that still holds."""

import time
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, NamedTuple

from nav_msgs.msg import Path
from std_msgs.msg import Header

from ...errors import NoRouteError, PlanningTimeoutError
from ...obstacles.avoiding import plan_among
from ...planner import MAX_VIA_POINTS
from ...roadmap import Roadmap
from ...route import Route
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener, RobotPose
from ..runtime.managed_node import ManagedNode
from .active_roadmap import ActiveRoadmap, Snapshot
from .building import Building
from .driven_route import DrivenRoute
from .error_codes import NoGoalsError, UnknownPlannerError
from .path_message import path_message
from .request_poses import RequestPoses
from .requests import ClientRequest
from .route_message import route_message, vertex_with_number
from .scan_listener import ScanListener
from .settings import DEFAULT_PLANNER_ID, EXACT_PLANNER_ID, Options, Settings

_POSE_WAIT = 0.3  # s; as long as planner_server waits for the robot's pose
_LONG_SEARCH = 0.02  # s
_MOST_SAG = 0.05  # m by which a path may cut a curve, so that at any spacing it keeps to the lanes
_NAP = 20e-6  # s


class Answer(NamedTuple):
    """A route, ready to send."""

    route: Route
    roadmap: Roadmap
    path: Path
    aim: Hashable  # what stays the same from one replan to the next
    numbered: Any  # a nav2_msgs/Route, if the request wants one
    seconds: float = 0.0  # of real time that it took


class RequestHandler:
    """Answers requests on the roadmap as it is."""

    def __init__(
        self,
        node: ManagedNode[Settings],
        active: ActiveRoadmap,
        poses: PoseListener,
        driven: DrivenRoute,
        scans: ScanListener,
    ) -> None:
        self._active, self._poses, self._request_poses = active, poses, RequestPoses(poses)
        self._building, self._scans = Building(node), scans
        self._driven, self._loop, self._clock = driven, node.loop, node.get_clock()

    async def answer(self, request: ClientRequest, check: Callable[[], None]) -> Answer:
        """Return a route that holds at this moment. Raises a PlanningError, as `check` may."""
        began = time.monotonic()
        while True:
            snapshot = await self._active.snapshot(check)
            check()
            assert snapshot, 'an active node has a roadmap'
            self._active.floors.check(snapshot.planner.roadmap.frame_id)
            options, attempt = snapshot.options, partial(self._attempt, request, snapshot, check)
            _check_names(request, options)
            rule = options.route_goal_orientation if request.wants_ids else 'required'
            with_heading = options.use_goal_orientation and rule != 'ignored' and not request.ids
            try:
                answer = await attempt(with_heading)
            except NoRouteError:
                if not (with_heading and rule == 'preferred'):
                    raise
                answer = await attempt(with_heading=False)
            seconds = time.monotonic() - began
            if self._active.still_allows(answer.route, snapshot):
                self._driven.note_answer(answer.aim, answer.route, request.starts_at_agv)
                return answer._replace(seconds=seconds)
            if seconds > options.planning_time_limit:
                raise PlanningTimeoutError('closures or reloads kept overtaking the search')

    async def _attempt(
        self, request: ClientRequest, on: Snapshot, check: Callable[[], None], with_heading: bool
    ) -> Answer:
        frame = on.planner.roadmap.frame_id
        trip = {} if request.ids else await self._trip(request, frame, check, with_heading)
        if not request.ids:
            trip |= self._building.placed(on.planner.roadmap, on.options, request.starts_at_agv)
        on = on._replace(traffic=self._building.with_open_holds(on.traffic, on.planner.roadmap))
        previous = self._driven.previous(_aim(trip), request.starts_at_agv)
        if request.planner_id == EXACT_PLANNER_ID:
            trip['exact'] = True
            previous = None if self._driven.has_arrived else previous  # the list is a new lap
        if previous or request.starts_at_agv:  # a client may replan by giving starts of its own
            trip['previous'] = previous
        trip['obstacles'] = self._scans.obstacles(must_see=request.starts_at_agv)
        trip['may_go_round'] = on.options.avoid_obstacles
        header = Header(frame_id=frame, stamp=self._clock.now().to_msg())
        try:
            return await self._loop.in_background(_search, request, on, trip, header, check)
        finally:
            check()

    async def _trip(
        self, request: ClientRequest, frame: str, check: Callable[[], None], with_heading: bool
    ) -> dict[str, Any]:
        """Return the arguments of Planner.plan that come from poses."""
        place = self._request_poses.goal
        goal = place(request.poses[-1], frame, 'the goal', with_heading=with_heading)
        # One more than the most is enough for the planner to refuse them.
        via = tuple(
            place(pose, frame, f'via point {number}', with_heading=False).point
            for number, pose in enumerate(request.poses[:-1][: MAX_VIA_POINTS + 1], 1)
        )
        trip = {'goal': goal.point, 'via': via, 'goal_yaw': goal.yaw('the goal')}
        if request.start is not None:
            start = self._request_poses.start(request.start, frame)
            return {**trip, 'start': start.point, 'start_yaw': start.yaw('the start')}
        agv = await self._agv(frame, check)
        return {**trip, 'start': agv.point, 'start_yaw': agv.yaw, 'start_speed': agv.twist.speed}

    async def _agv(self, frame: str, check: Callable[[], None]) -> RobotPose:
        deadline = time.monotonic() + _POSE_WAIT
        while True:
            try:
                return self._poses.pose(frame)
            except PoseError:
                if time.monotonic() > deadline:
                    raise
            await self._loop.pause()
            check()


def _search(
    request: ClientRequest,
    snapshot: Snapshot,
    trip: dict[str, Any],
    header: Header,
    check: Callable[[], None],
) -> Answer:
    """The part of a request that is not for the ROS thread."""
    (planner, traffic, options), long_from = snapshot, time.monotonic() + _LONG_SEARCH
    roadmap, limit = planner.roadmap, options.planning_time_limit

    def cancelled() -> bool:
        # The ROS thread gets the interpreter much sooner when it is given than when it asks.
        if time.monotonic() > long_from:
            time.sleep(_NAP)
        check()
        return False

    for role, number in zip(('start', 'goal'), request.ids or (), strict=False):
        trip[role] = vertex_with_number(roadmap, number, f'{role}_id')
    try:
        route = plan_among(planner, **trip, traffic=traffic, time_limit=limit, cancelled=cancelled)
    except PlanningTimeoutError as error:
        raise PlanningTimeoutError(f'{error} (planning_time_limit)') from None
    numbered = route_message(route, roadmap, header) if request.wants_ids else None
    path = path_message(route.poses(options.path_spacing, _MOST_SAG), header)
    return Answer(route, roadmap, path, _aim(trip), numbered)


def _aim(trip: dict[str, Any]) -> Hashable:
    return trip.get('goal'), trip.get('goal_yaw'), trip.get('via')


def _check_names(request: ClientRequest, options: Options) -> None:
    known = dict.fromkeys([DEFAULT_PLANNER_ID, *options.planner_plugins, EXACT_PLANNER_ID])
    if request.planner_id and request.planner_id not in known:
        raise UnknownPlannerError(
            f'there is no planner {request.planner_id!r}; leave planner_id empty, '
            f'use {" or ".join(map(repr, known))}, or add the name to planner_plugins'
        )
    if not (request.poses or request.ids):
        raise NoGoalsError('the list of goals is empty')
