"""The ways to ask for a route: Nav2's two actions, and a click in RViz."""

from collections.abc import Callable, Sequence
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.clock import Clock
from rclpy.node import Node

from ..runtime import distributions
from ..runtime.executor import Loop
from ..runtime.lifecycle import Lifecycle
from ..runtime.parameters import Parameters
from .error_codes import code_name
from .goal_queue import Line, Ticket
from .request_handler import Answer, Planning, Request
from .result_publisher import Outcomes, explain

RESULT_LIFETIME = 10  # s, as in Nav2; with rclpy's 900, each goal makes the next one slower


class Requests:
    """Takes requests in turn, and sees that each one ends exactly once."""

    def __init__(
        self, lifecycle: Lifecycle, planning: Planning, outcomes: Outcomes, loop: Loop
    ) -> None:
        self._lifecycle = lifecycle
        self._planning = planning
        self._outcomes = outcomes
        self._loop = loop
        self._tickets: dict[object, Ticket] = {}

    def serve(self, node: Node, parameters: Parameters) -> None:
        """Offer the actions, and listen for clicks."""
        self._serve(node, ComputePathToPose, 'compute_path_to_pose', distributions.poses_to_pose)
        self._serve(
            node, ComputePathThroughPoses, 'compute_path_through_poses', distributions.poses_through
        )
        clicks = Line()

        def hear_click(pose: PoseStamped) -> None:
            if parameters.settings.options.use_goal_pose and self._admits():
                key = object()
                self._tickets[key] = Ticket(self._loop)
                self._loop.soon(self._answer, key, clicks, Request([pose]))

        node.create_subscription(PoseStamped, 'goal_pose', hear_click, 1)

    def withdraw_all(self, reason: str) -> None:
        """End every request that has not ended."""
        for ticket in self._tickets.values():
            ticket.withdraw(reason)

    def _serve(
        self, node: Node, action: Any, name: str, poses_of: Callable[[Any], Sequence[Any]]
    ) -> None:
        line, clock = Line(), node.get_clock()

        def accepted(handle: Any) -> None:
            self._tickets[_key(handle)] = Ticket(self._loop)
            handle.execute()

        async def execute(handle: Any) -> Any:
            goal, began = handle.request, clock.now()
            start = goal.start if goal.use_start else None
            request = Request(poses_of(goal), start, goal.planner_id)
            outcome = await self._answer(_key(handle), line, request)
            result = action.Result()
            if handle.is_cancel_requested:
                handle.canceled()
            elif isinstance(outcome, Answer):
                result.path = outcome.path
                result.planning_time = (max(clock.now(), began) - began).to_msg()
                handle.succeed()
            else:
                distributions.set_error(result, code_name(outcome), explain(outcome))
                handle.abort()
            return result

        ActionServer(
            _InRealTime(node),
            action,
            name,
            execute_callback=execute,
            goal_callback=lambda _: GoalResponse.ACCEPT if self._admits() else GoalResponse.REJECT,
            handle_accepted_callback=accepted,
            cancel_callback=self._cancel,
            result_timeout=RESULT_LIFETIME,
        )

    def _admits(self) -> bool:
        if not self._lifecycle.is_active:
            self._outcomes.reject(self._lifecycle.state)
        return self._lifecycle.is_active

    def _cancel(self, handle: Any) -> CancelResponse:
        if ticket := self._tickets.get(_key(handle)):
            ticket.withdraw('its client canceled it')
        return CancelResponse.ACCEPT if ticket else CancelResponse.REJECT

    async def _answer(self, key: object, line: Line, request: Request) -> Answer | Exception:
        ticket = self._tickets[key]
        outcome: Answer | Exception
        try:
            async with line.turn(ticket):
                outcome = await self._planning.answer(request, ticket)
        except Exception as error:
            outcome = self._outcomes.detached(error)
        del self._tickets[key]
        self._loop.soon(self._outcomes.report, request, outcome)  # the client's result goes first
        return outcome


def _key(handle: Any) -> bytes:
    return bytes(handle.goal_id.uuid)


class _InRealTime:
    """A node as its action servers see it.

    They free results by the node's clock, so a paused simulation would make them keep every one.
    """

    def __init__(self, node: Node) -> None:
        self._node = node
        self._clock = Clock()

    def get_clock(self) -> Clock:
        return self._clock

    def __getattr__(self, name: str) -> Any:
        return getattr(self._node, name)
