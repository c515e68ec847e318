"""An action server, made of the three services and two topics that every ROS action is.

It is used as rclpy's is. That one keeps every result while a simulation is paused, half a megabyte
a goal, and cannot send again an answer that DDS has dropped.
"""

import math
import time
from collections import deque
from collections.abc import Awaitable, Callable
from typing import Any

from action_msgs.msg import GoalInfo, GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from rclpy.action import CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.qos import qos_profile_action_status_default

from .managed_node import ManagedNode

RESULT_LIFETIME = 10  # s of real time, as in Nav2
_KEPT_ONCE_SENT = 20  # results, so that a flood of goals does not fill the memory with paths

_ANY_GOAL = bytes(16)
_ANY_TIME = 0, 0


class ServerGoalHandle:
    """A goal that was accepted. Its execute callback ends it, and returns its result."""

    def __init__(self, server: 'ActionServer', info: GoalInfo, request: Any) -> None:
        self.info, self.request = info, request
        self.listing = GoalStatus(goal_info=info, status=GoalStatus.STATUS_EXECUTING)
        self.result: Any = None
        self.result_ready = server.loop.future()
        self.ended_at = math.inf
        self._server = server

    @property
    def is_active(self) -> bool:
        """Whether it has not ended."""
        return self.listing.status in (GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)

    @property
    def is_cancel_requested(self) -> bool:
        """Whether it should end as canceled."""
        return bool(self.listing.status == GoalStatus.STATUS_CANCELING)

    def publish_feedback(self, feedback: Any) -> None:
        """Tell the client how it is going."""
        topic = self._server.feedback
        topic.publish(topic.msg_type(goal_id=self.info.goal_id, feedback=feedback))

    def succeed(self) -> None:
        """End it."""
        self.set_status(GoalStatus.STATUS_SUCCEEDED)

    def abort(self) -> None:
        """End it as failed."""
        self.set_status(GoalStatus.STATUS_ABORTED)

    def canceled(self) -> None:
        """End it as its client asked."""
        self.set_status(GoalStatus.STATUS_CANCELED)

    def set_status(self, status: int) -> None:
        """Tell every client."""
        self.listing.status = status
        self._server.publish_status()


class ActionServer:
    """Executes each goal that it accepts, once the acceptance has been sent."""

    def __init__(
        self,
        node: ManagedNode[Any],
        action: Any,
        name: str,
        *,
        goal_callback: Callable[[Any], GoalResponse],
        cancel_callback: Callable[[ServerGoalHandle], CancelResponse],
        execute_callback: Callable[[ServerGoalHandle], Awaitable[Any]],
    ) -> None:
        self.loop = node.loop
        self._node, self._action = node, action
        self._admit, self._execute = goal_callback, execute_callback
        self._allow_cancel = cancel_callback
        self._goals: dict[bytes, ServerGoalHandle] = {}
        self._sent: deque[ServerGoalHandle] = deque()  # whose results a client has had
        node.each_second.append(self._forget_old_results)
        node.twins.actions.append(node.resolve_topic_name(name))

        prefix, parts = f'{node.resolve_topic_name(name)}/_action', action.Impl
        self.feedback = node.create_publisher(parts.FeedbackMessage, f'{prefix}/feedback', 10)
        self._status = node.create_publisher(
            GoalStatusArray, f'{prefix}/status', qos_profile_action_status_default
        )
        for kind, service, callback in [
            (CancelGoal, 'cancel_goal', self._cancel_goal),
            (parts.GetResultService, 'get_result', self._get_result),
            (parts.SendGoalService, 'send_goal', self._send_goal),
        ]:
            group = ReentrantCallbackGroup()  # several clients may wait for results
            node.create_service(kind, f'{prefix}/{service}', callback, callback_group=group)

    def publish_status(self) -> None:
        """Send the status of every goal that is remembered."""
        self._status.publish(GoalStatusArray(status_list=[g.listing for g in self._goals.values()]))

    def _send_goal(self, request: Any, response: Any) -> Any:
        key = request.goal_id.uuid.tobytes()
        if key not in self._goals and self._admit(request.goal) == GoalResponse.ACCEPT:
            response.accepted, response.stamp = True, self._node.get_clock().now().to_msg()
            info = GoalInfo(goal_id=request.goal_id, stamp=response.stamp)
            self._goals[key] = ServerGoalHandle(self, info, request.goal)
            self.loop.soon(self._run, self._goals[key])
        return response

    async def _run(self, goal: ServerGoalHandle) -> None:
        self.publish_status()  # not sooner: a client ignores it until it has the acceptance
        try:
            goal.result = await self._execute(goal)
        except Exception as error:
            goal.result = self._action.Result()
            self._node.log.fault(error)
        if goal.is_active:
            goal.abort()
        goal.request = None  # or each FollowPath goal would hold its path while its result is kept
        goal.ended_at = time.monotonic()
        self.loop.resolve(goal.result_ready)

    async def _get_result(self, request: Any, response: Any) -> Any:
        if goal := self._goals.get(request.goal_id.uuid.tobytes()):
            await goal.result_ready
        if goal and goal.result:
            response.status, response.result = goal.listing.status, goal.result
            if goal not in self._sent:
                self._sent.append(goal)
            if len(self._sent) > _KEPT_ONCE_SENT:
                self._sent.popleft().result = None
        return response

    def _cancel_goal(self, request: Any, response: Any) -> Any:
        """A request names a goal, or all up to a stamp, or both. With neither it means all."""
        key, stamp = request.goal_info.goal_id.uuid.tobytes(), _seconds(request.goal_info.stamp)
        for own, goal in self._goals.items():
            is_covered = (
                key == _ANY_GOAL if stamp == _ANY_TIME else _seconds(goal.info.stamp) <= stamp
            )
            is_wanted = (
                (own == key or is_covered) and goal.is_active and not goal.is_cancel_requested
            )
            if is_wanted and self._allow_cancel(goal) == CancelResponse.ACCEPT and goal.is_active:
                goal.set_status(GoalStatus.STATUS_CANCELING)
                response.goals_canceling.append(goal.info)
        if not response.goals_canceling:
            response.return_code = _refusal(response, key, self._goals.get(key))
        return response

    def _forget_old_results(self) -> None:
        oldest = time.monotonic() - RESULT_LIFETIME
        self._goals = {key: goal for key, goal in self._goals.items() if goal.ended_at > oldest}
        self._sent = deque(goal for goal in self._sent if goal.ended_at > oldest)


def _seconds(stamp: Any) -> tuple[int, int]:
    return stamp.sec, stamp.nanosec


def _refusal(codes: Any, key: bytes, goal: ServerGoalHandle | None) -> Any:
    if key == _ANY_GOAL:
        return codes.ERROR_NONE  # there was nothing to cancel
    if goal is None:
        return codes.ERROR_UNKNOWN_GOAL_ID
    return codes.ERROR_REJECTED if goal.is_active else codes.ERROR_GOAL_TERMINATED
