"""An action server, made of the three services and two topics that every ROS action is.

It is used as rclpy's is, and takes about a millisecond less for each goal. rclpy's also
wakes to free each result, keeps them all while a simulation is paused, and cannot send a dropped
answer again.
"""

import struct
import time
from collections.abc import Awaitable, Callable
from typing import Any

from action_msgs.msg import GoalInfo, GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from rclpy.action import CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.qos import qos_profile_action_status_default

from .cdr import LITTLE_ENDIAN
from .managed_node import ManagedNode

RESULT_LIFETIME = 10  # s of real time, as in Nav2

# A GoalStatus: the id, the stamp and the status. The first of a list needs no padding.
_ENTRY = struct.Struct('<16s3xiIb')
_ANY_GOAL = bytes(16)
_ANY_TIME = 0, 0


class ServerGoalHandle:
    """A goal that was accepted. Its execute callback ends it, and returns its result."""

    def __init__(self, server: 'ActionServer', goal_id: Any, request: Any, stamp: Any) -> None:
        self.goal_id, self.request, self.stamp = goal_id, request, stamp
        self.key = goal_id.uuid.tobytes()
        self.result: Any = None
        self.result_ready = server.loop.future()
        self.status = GoalStatus.STATUS_EXECUTING
        self._server = server

    @property
    def is_active(self) -> bool:
        """Whether it has not ended."""
        return self.status in (GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)

    @property
    def is_cancel_requested(self) -> bool:
        """Whether it should end as canceled."""
        return bool(self.status == GoalStatus.STATUS_CANCELING)

    def publish_feedback(self, feedback: Any) -> None:
        """Tell the client how it is going."""
        self._server.publish_feedback(self, feedback)

    def request_cancel(self) -> None:
        """Note that a client's cancellation was accepted."""
        self._set_status(GoalStatus.STATUS_CANCELING)

    def succeed(self) -> None:
        """End it."""
        self._set_status(GoalStatus.STATUS_SUCCEEDED)

    def abort(self) -> None:
        """End it as failed."""
        self._set_status(GoalStatus.STATUS_ABORTED)

    def canceled(self) -> None:
        """End it as its client asked."""
        self._set_status(GoalStatus.STATUS_CANCELED)

    def _set_status(self, status: int) -> None:
        self.status = status
        self._server.publish_status(self)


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
        handle_accepted_callback: Callable[[ServerGoalHandle], None] = lambda _: None,
    ) -> None:
        self.loop = node.loop
        self._node, self._action = node, action
        self._admit, self._on_accepted = goal_callback, handle_accepted_callback
        self._allow_cancel, self._execute = cancel_callback, execute_callback
        self._goals: dict[bytes, ServerGoalHandle] = {}
        self._statuses: dict[bytes, bytes] = {}
        self._ended_at: dict[bytes, float] = {}  # oldest first
        node.each_second.append(self._forget_old_results)
        node.twins.actions.append(node.resolve_topic_name(name))

        prefix, parts = f'{node.resolve_topic_name(name)}/_action', action.Impl
        self._feedback = node.create_publisher(parts.FeedbackMessage, f'{prefix}/feedback', 10)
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

    def publish_feedback(self, goal: ServerGoalHandle, feedback: Any) -> None:
        """Send a goal's feedback."""
        message = self._action.Impl.FeedbackMessage(goal_id=goal.goal_id, feedback=feedback)
        self._feedback.publish(message)

    def publish_status(self, changed: ServerGoalHandle) -> None:
        """Send the status of every goal that is remembered."""
        stamp, statuses = changed.stamp, self._statuses
        statuses[changed.key] = _ENTRY.pack(changed.key, stamp.sec, stamp.nanosec, changed.status)
        count, entries = struct.pack('<I', len(statuses)), b''.join(statuses.values())
        self._status.publish(LITTLE_ENDIAN + count + entries[:16] + entries[19:])

    def _send_goal(self, request: Any, response: Any) -> Any:
        is_new = request.goal_id.uuid.tobytes() not in self._goals
        if is_new and self._admit(request.goal) == GoalResponse.ACCEPT:
            response.accepted, response.stamp = True, self._node.get_clock().now().to_msg()
            goal = ServerGoalHandle(self, request.goal_id, request.goal, response.stamp)
            self._goals[goal.key] = goal
            self._on_accepted(goal)
            self.loop.soon(self._run, goal)
        return response

    async def _run(self, goal: ServerGoalHandle) -> None:
        self.publish_status(goal)  # not sooner: a client ignores it until it has the acceptance
        try:
            goal.result = await self._execute(goal)
        except Exception as error:
            goal.result = self._action.Result()
            self._node.log.fault(error)
        if goal.is_active:
            goal.abort()
        goal.request = None  # or each FollowPath goal would hold its path while its result is kept
        self._ended_at[goal.key] = time.monotonic()
        self.loop.resolve(goal.result_ready)

    async def _get_result(self, request: Any, response: Any) -> Any:
        if goal := self._goals.get(request.goal_id.uuid.tobytes()):
            await goal.result_ready
            response.status, response.result = goal.status, goal.result
        return response

    def _cancel_goal(self, request: Any, response: Any) -> Any:
        """A request names a goal, or all up to a stamp, or both. With neither it means all."""
        key, stamp = request.goal_info.goal_id.uuid.tobytes(), _seconds(request.goal_info.stamp)
        wanted = [
            goal
            for goal in self._goals.values()
            if goal.key == key
            or (key == _ANY_GOAL if stamp == _ANY_TIME else _seconds(goal.stamp) <= stamp)
        ]
        for goal in wanted:
            if goal.status != GoalStatus.STATUS_EXECUTING:
                continue
            if self._allow_cancel(goal) == CancelResponse.ACCEPT and goal.is_active:
                goal.request_cancel()
                response.goals_canceling.append(GoalInfo(goal_id=goal.goal_id, stamp=goal.stamp))
        if not response.goals_canceling:
            response.return_code = _refusal(response, key, self._goals.get(key))
        return response

    def _forget_old_results(self) -> None:
        oldest = time.monotonic() - RESULT_LIFETIME
        for key in [key for key, ended_at in self._ended_at.items() if ended_at < oldest]:
            del self._goals[key], self._statuses[key], self._ended_at[key]


def _seconds(stamp: Any) -> tuple[int, int]:
    return stamp.sec, stamp.nanosec


def _refusal(codes: Any, key: bytes, goal: ServerGoalHandle | None) -> Any:
    if key == _ANY_GOAL:
        return codes.ERROR_NONE  # there was nothing to cancel
    if goal is None:
        return codes.ERROR_UNKNOWN_GOAL_ID
    return codes.ERROR_REJECTED if goal.is_active else codes.ERROR_GOAL_TERMINATED
