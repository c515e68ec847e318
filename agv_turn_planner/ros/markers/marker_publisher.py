"""A latched topic of markers, drawn on a thread of its own so that no request waits for it."""

import time
from collections.abc import Callable, Sequence
from threading import Event, Thread

from rclpy.exceptions import InvalidHandle
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from visualization_msgs.msg import MarkerArray

from ..runtime.log import Log
from .marker_shapes import ArrayMarker, serialized

_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class MarkerPublisher:
    """Shows the latest picture, whole. Of those that come within `delay` seconds, only the last."""

    def __init__(self, node: Node, topic: str, log: Log, delay: float) -> None:
        self._publisher = node.create_publisher(MarkerArray, topic, _LATCHED)
        self._log = log
        self._delay = delay
        self._picture: Callable[[], Sequence[ArrayMarker]] = list
        self._is_outdated = Event()
        Thread(target=self._keep_drawing, daemon=True).start()

    def draw(self, picture: Callable[[], Sequence[ArrayMarker]]) -> None:
        """Replace all markers with those that `picture` will return."""
        self._picture = picture
        self._is_outdated.set()

    def _keep_drawing(self) -> None:
        while self._is_outdated.wait():
            time.sleep(self._delay)
            self._is_outdated.clear()
            try:
                self._publisher.publish(serialized(self._picture()))
            except InvalidHandle:
                return  # the node is gone
            except Exception as error:
                self._log.fault(error)
