"""The ways to ask for a route: Nav2's actions, and a click in RViz."""

from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from rclpy.action import CancelResponse, GoalResponse

from ..runtime import distributions
from ..runtime.action_server import ActionServer, ServerGoalHandle
from ..runtime.executor import EventLoop
from ..runtime.lifecycle import Lifecycle
from ..runtime.managed_node import ManagedNode
from . import requests
from .error_codes import code_name
from .goal_queue import GoalQueue, QueuedGoal
from .request_handler import RequestHandler
from .requests import Request
from .result_publisher import ResultPublisher, explain
from .route_search import Answer
from .settings import Settings


class ActionServers:
    """Takes requests in turn, and sees that each one ends exactly once."""

    def __init__(
        self,
        lifecycle: Lifecycle,
        handler: RequestHandler,
        results: ResultPublisher,
        loop: EventLoop,
    ) -> None:
        self._lifecycle = lifecycle
        self._handler = handler
        self._results = results
        self._loop = loop
        self._queued: dict[object, QueuedGoal] = {}

    def serve(self, node: ManagedNode[Settings]) -> None:
        """Offer the actions, and listen for clicks."""
        self._serve(node, ComputePathToPose, 'compute_path_to_pose', requests.path_to_pose)
        self._serve(
            node, ComputePathThroughPoses, 'compute_path_through_poses', requests.path_through_poses
        )
        if distributions.COMPUTE_ROUTE:
            self._serve(node, distributions.COMPUTE_ROUTE, 'compute_route', requests.route)
        clicks = GoalQueue()

        def hear_click(pose: PoseStamped) -> None:
            if node.settings.options.use_goal_pose and self._admits(pose):
                key = object()
                self._queued[key] = QueuedGoal(self._loop)
                self._loop.soon(self._answer, key, clicks, Request([pose]))

        node.create_subscription(PoseStamped, 'goal_pose', hear_click, 1)

    def withdraw_all(self, reason: str) -> None:
        """End every request that has not ended."""
        for queued in self._queued.values():
            queued.withdraw(reason)

    def _serve(
        self, node: ManagedNode[Settings], action: Any, name: str, read: Callable[[Any], Request]
    ) -> None:
        queue, clock = GoalQueue(), node.get_clock()

        def accepted(handle: ServerGoalHandle) -> None:
            self._queued[handle.key] = QueuedGoal(self._loop)

        async def execute(handle: ServerGoalHandle) -> Any:
            request, began = read(handle.request), clock.now()
            outcome = await self._answer(handle.key, queue, request)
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

        ActionServer(
            node,
            action,
            name,
            execute_callback=execute,
            goal_callback=lambda _: GoalResponse.ACCEPT if self._admits() else GoalResponse.REJECT,
            handle_accepted_callback=accepted,
            cancel_callback=self._cancel,
        )

    def _admits(self, click: PoseStamped | None = None) -> bool:
        if not self._lifecycle.is_active:
            self._results.reject(self._lifecycle.state, click)
        return self._lifecycle.is_active

    def _cancel(self, handle: ServerGoalHandle) -> CancelResponse:
        if queued := self._queued.get(handle.key):
            queued.withdraw('its client canceled it')
        return CancelResponse.ACCEPT if queued else CancelResponse.REJECT

    async def _answer(self, key: object, queue: GoalQueue, request: Request) -> Answer | Exception:
        queued = self._queued[key]
        outcome: Answer | Exception
        try:
            async with queue.running(queued):
                outcome = await self._handler.answer(request, queued)
        except Exception as error:
            outcome = self._results.detached(error)
        del self._queued[key]
        self._results.report(request, outcome)
        return outcome
