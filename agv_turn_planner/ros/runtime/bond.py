"""The bond with Nav2's lifecycle manager, which only listens to whether we are alive."""

from collections.abc import Callable
from threading import Event, Thread
from uuid import uuid4

from bond.msg import Status
from rclpy.node import Node

_TIMEOUT = 4.0  # s; what Nav2's servers announce
_SHORTEST_PERIOD = 0.01  # s
_IDLE_PERIOD = 0.1  # s between looks at a period of zero


class Heartbeat:
    """Beats on a thread of its own, so that no callback and no paused simulation delays it."""

    def __init__(self, node: Node, period: Callable[[], float]) -> None:
        self._node = node
        self._period = period
        # Made now, so that discovery does not use up the two seconds in which a bond must form.
        self._publisher = node.create_publisher(Status, 'bond', 5)
        self._stopping = Event()
        self._thread: Thread | None = None

    def start(self) -> None:
        """Form a new bond."""
        self._stopping.clear()
        self._thread = Thread(target=self._beat, args=(str(uuid4()),), daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Break the bond, if there is one."""
        if self._thread:
            self._stopping.set()
            self._thread.join()
            self._thread = None

    def _beat(self, instance: str) -> None:
        while not self._stopping.is_set():
            self._publish(instance, active=True)
            self._stopping.wait(max(self._period() or _IDLE_PERIOD, _SHORTEST_PERIOD))
        self._publish(instance, active=False)

    def _publish(self, instance: str, *, active: bool) -> None:
        if period := self._period():
            status = Status(id=self._node.get_name(), instance_id=instance, active=active)
            status.header.stamp = self._node.get_clock().now().to_msg()
            status.heartbeat_timeout, status.heartbeat_period = _TIMEOUT, period
            self._publisher.publish(status)
