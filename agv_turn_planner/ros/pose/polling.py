"""Topics that are taken when they are wanted.

Waking rclpy's executor for each of the hundreds of messages a second on odometry and TF costs a
tenth of a core.
"""

from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node

_MOST_AT_ONCE = 5000  # messages; a flood must not keep the reader for ever


class PolledSubscription:
    """A subscription that the executor never waits on. DDS keeps its messages until `take`."""

    def __init__(self, node: Node, kind: Any, topic: str, qos: Any, raw: bool = False) -> None:
        self._node = node
        self._subscription = node.create_subscription(
            kind, topic, lambda _: None, qos, callback_group=_NeverExecuted(), raw=raw
        )
        self.topic: str = self._subscription.topic_name

    def take(self) -> list[Any]:
        """Return the messages that have come since the last call, oldest first."""
        messages: list[Any] = []
        handle, kind, raw = (getattr(self._subscription, n) for n in ('handle', 'msg_type', 'raw'))
        with handle:
            while len(messages) < _MOST_AT_ONCE and (taken := handle.take_message(kind, raw)):
                messages.append(taken[0])
        return messages

    def close(self) -> None:
        """Unsubscribe."""
        self._node.destroy_subscription(self._subscription)


class _NeverExecuted(CallbackGroup):
    def can_execute(self, _: object) -> bool:
        return False

    def beginning_execution(self, _: object) -> bool:
        return False

    def ending_execution(self, _: object) -> None:
        pass
