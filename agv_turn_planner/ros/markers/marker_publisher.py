"""Latched topics of markers, drawn only for subscribers, on a thread that no request waits for."""

import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from threading import Thread
from typing import TypeAlias

from rclpy.exceptions import InvalidHandle
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from visualization_msgs.msg import Marker, MarkerArray

from ..runtime.distributions import NO_EVENTS
from ..runtime.log import Log
from .marker_shapes import serialized

Picture: TypeAlias = Callable[[], Sequence[Marker]]

_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_UPDATE_PERIOD = 0.2  # s; routes and closures may come much faster than anyone can watch
_REPEAT_PERIOD = 2.0  # s
_REPEAT_BANDWIDTH = 50_000  # bytes/s; a large picture is repeated less often, to spare the radio


class MarkerPublisher:
    """Shows the latest picture, whole.

    RViz drops its markers when its Fixed Frame changes or its clock jumps back, and does not
    subscribe again. No node can tell when, so a topic that `repeats` sends its picture regularly.
    """

    def __init__(self, node: Node, topic: str, *, repeats: bool) -> None:
        self.has_subscribers = False
        self._node, self._repeats = node, repeats
        self._create = partial(
            node.create_publisher, MarkerArray, topic, _LATCHED, event_callbacks=NO_EVENTS
        )
        self._publisher = self._create()
        self._picture: Picture | None = None
        self._drawn: Picture | None = None
        self._message = b''  # the one that is latched
        self._repeat_at = math.inf

    def draw(self, picture: Picture) -> None:
        """Replace all markers with those that `picture` will return."""
        self._picture = picture

    def update(self) -> None:
        """Publish whatever is due."""
        picture = self._picture
        self.has_subscribers = self._publisher.get_subscription_count() > 0
        if picture is None or picture is self._drawn:
            if self.has_subscribers and time.monotonic() >= self._repeat_at:
                self._publish()
        elif self.has_subscribers:
            self._drawn, self._repeat_at = picture, math.inf  # one that fails is not tried again
            self._message = serialized(picture())
            self._publish()
        elif self._message:
            self._unlatch()

    def _publish(self) -> None:
        self._publisher.publish(self._message)
        if self._repeats:
            period = max(_REPEAT_PERIOD, len(self._message) / _REPEAT_BANDWIDTH)
            self._repeat_at = time.monotonic() + period

    def _unlatch(self) -> None:
        """Or the next subscriber would get an outdated picture first. Only a new publisher can."""
        outdated, self._publisher = self._publisher, self._create()
        self._node.destroy_publisher(outdated)
        self._drawn, self._message, self._repeat_at = None, b'', math.inf


def update_in_background(publishers: Sequence[MarkerPublisher], log: Log) -> None:
    """Keep the publishers up to date for as long as their node lives."""

    def keep_updating() -> None:
        while True:
            time.sleep(_UPDATE_PERIOD)
            for publisher in publishers:
                try:
                    publisher.update()
                except InvalidHandle:
                    return  # the node is gone
                except Exception as error:
                    log.fault(error)

    Thread(target=keep_updating, daemon=True).start()
