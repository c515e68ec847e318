"""An rclpy action server that does not slow down as goals come and go."""

from typing import Any

from rclpy.action import ActionServer
from rclpy.clock import Clock
from rclpy.node import Node

RESULT_LIFETIME = 10  # s, as in Nav2; with rclpy's 900, each goal makes the next one slower


def create_action_server(node: Node, action: Any, name: str, **callbacks: Any) -> ActionServer:
    """Offer an action, with ActionServer's callbacks."""
    return ActionServer(
        _InRealTime(node), action, name, result_timeout=RESULT_LIFETIME, **callbacks
    )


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
