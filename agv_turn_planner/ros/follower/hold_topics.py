"""Asks for the holds that the gate wants, and tells it of each release."""

from collections.abc import Callable

from rclpy.node import Node
from std_msgs.msg import String

from ...control.gate import Gate
from ..runtime.json_topics import HOLD_DONE, HOLD_RELEASE, HOLD_REQUEST

_PERIOD = 0.5  # s
_DEPTH = 100


class HoldTopics:
    """Its timer runs only while there is something to ask for, with a goal or without one."""

    def __init__(self, node: Node, gate: Gate, now: Callable[[], float]) -> None:
        self.on_release: Callable[[], None] = lambda: None
        self._gate, self._now = gate, now
        self._requests = node.create_publisher(String, HOLD_REQUEST, _DEPTH)
        self._done = node.create_publisher(String, HOLD_DONE, _DEPTH)
        node.create_subscription(String, HOLD_RELEASE, self._hear, _DEPTH)
        self._timer = node.create_timer(_PERIOD, self._ask)
        self._timer.cancel()
        self._asked: set[str] = set()

    def update(self) -> None:
        """Tell of any change at once."""
        asked, self._asked = self._asked, self._gate.requests
        if asked == self._asked:
            return
        for name in sorted(asked - self._asked):
            self._done.publish(String(data=name))
        self._ask()
        (self._timer.reset if self._asked else self._timer.cancel)()

    def _ask(self) -> None:
        for name in sorted(self._asked):
            self._requests.publish(String(data=name))

    def _hear(self, message: String) -> None:
        self._gate.release(message.data, self._now())
        self.on_release()
