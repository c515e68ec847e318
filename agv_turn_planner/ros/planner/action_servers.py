"""The ways to ask for a route: Nav2's actions, and a click in RViz."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from rclpy.action import CancelResponse, GoalResponse

from ...errors import PlanningCancelledError, PlanningError
from ..runtime import distributions
from ..runtime.action_server import ActionServer, ServerGoalHandle
from ..runtime.managed_node import ManagedNode
from .error_codes import code_name, explain
from .request_handler import Answer, RequestHandler
from .requests import ClientRequest, read_goal
from .result_publisher import ResultPublisher
from .route_tracker import RouteTracker
from .settings import Settings


@dataclass
class _Queue:
    """As in planner_server, one request runs and the newest waits."""

    running: ClientRequest | None = None
    newest: ClientRequest | None = None


class ActionServers:
    """Takes requests in turn, and sees that each one ends exactly once."""

    def __init__(
        self,
        node: ManagedNode[Settings],
        handler: RequestHandler,
        results: ResultPublisher,
        tracker: RouteTracker,
    ) -> None:
        self._node, self._handler, self._results = node, handler, results
        self._serve(ComputePathToPose, 'compute_path_to_pose')
        self._serve(ComputePathThroughPoses, 'compute_path_through_poses')
        if distributions.COMPUTE_ROUTE:
            self._serve(distributions.COMPUTE_ROUTE, 'compute_route')
        if distributions.COMPUTE_AND_TRACK_ROUTE:
            self._serve_tracking(distributions.COMPUTE_AND_TRACK_ROUTE, tracker)
        clicks = _Queue()

        def hear_click(pose: PoseStamped) -> None:
            if node.settings.options.use_goal_pose and self._admits(pose):
                node.loop.soon(self._answer, ClientRequest([pose]), clicks)

        node.create_subscription(PoseStamped, 'goal_pose', hear_click, 1)

    def _serve(self, action: Any, name: str) -> None:
        queue, clock = _Queue(), self._node.get_clock()

        async def execute(handle: ServerGoalHandle) -> Any:
            request, began = read_goal(handle.request), clock.now()
            outcome = await self._answer(request, queue, handle)
            result = action.Result()
            if handle.is_cancel_requested:
                handle.canceled()
            elif isinstance(outcome, Answer):
                result.path = outcome.path
                if request.wants_ids:
                    result.route = outcome.numbered
                result.planning_time = (max(clock.now(), began) - began).to_msg()
                handle.succeed()
            else:
                distributions.set_error(result, code_name(outcome, request), explain(outcome))
                handle.abort()
            return result

        self._offer(action, name, execute)

    def _serve_tracking(self, action: Any, tracker: RouteTracker) -> None:
        queue, clock = _Queue(), self._node.get_clock()

        async def execute(handle: ServerGoalHandle) -> Any:
            request, began, result = read_goal(handle.request), clock.now(), action.Result()
            answer = partial(self._answer, queue=queue, handle=handle)
            error = await tracker.track(request, handle, answer)
            result.execution_duration = (max(clock.now(), began) - began).to_msg()
            if handle.is_cancel_requested:
                handle.canceled()
            elif error:
                distributions.set_error(result, code_name(error, request), explain(error))
                handle.abort()
            else:
                handle.succeed()
            return result

        self._offer(action, 'compute_and_track_route', execute)

    def _offer(self, action: Any, name: str, execute: Any) -> None:
        ActionServer(
            self._node,
            action,
            name,
            execute_callback=execute,
            goal_callback=lambda _: GoalResponse.ACCEPT if self._admits() else GoalResponse.REJECT,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def _admits(self, click: PoseStamped | None = None) -> bool:
        lifecycle = self._node.lifecycle
        if not lifecycle.is_active:
            self._results.reject(lifecycle.state, click)
        return lifecycle.is_active

    async def _answer(
        self, request: ClientRequest, queue: _Queue, handle: ServerGoalHandle | None = None
    ) -> Answer | Exception:
        def check() -> None:
            """Raise if the request is no longer wanted. Any thread may ask."""
            if handle and handle.is_cancel_requested:
                raise PlanningCancelledError('its client canceled it')
            if not self._node.lifecycle.is_active:
                raise PlanningCancelledError('the planner was deactivated')
            if request is not queue.running and request is not queue.newest:
                raise PlanningCancelledError('a newer request took its place')

        outcome: Answer | Exception
        queue.newest = request
        try:
            while queue.running:
                await self._node.loop.pause()
                check()
            queue.running = request
            try:
                outcome = await self._handler.answer(request, check)
            finally:
                queue.running = None
        except Exception as error:
            if not isinstance(error, PlanningError):
                self._node.log.fault(error)
            error.__context__ = None
            outcome = error.with_traceback(None)  # which would hold a whole search
        self._results.report(request, outcome)
        return outcome
