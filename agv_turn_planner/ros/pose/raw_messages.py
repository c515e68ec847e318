"""Odometry and TF, taken when they are wanted and read straight from their bytes.

Waking rclpy's executor and building a message costs about fifty times as much, and these topics
bring hundreds of messages a second. The bytes are CDR: a header of four, then each field in turn,
aligned to its own size.
"""

from collections.abc import Iterator
from struct import Struct
from typing import Any, NamedTuple

from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node

from .frame_names import plain_frame

_MOST_AT_ONCE = 5000  # messages; a flood must not keep the reader for ever
_HEADER = 4  # bytes
# By the last bit of the header's second byte: big-endian, or little-endian.
_COUNT = Struct('>I'), Struct('<I')
_STAMP_AND_COUNT = Struct('>iII'), Struct('<iII')
_POSE = Struct('>7d'), Struct('<7d')
_TWIST = Struct('>6d'), Struct('<6d')
_COVARIANCE = 36 * 8  # bytes


class StampedPose(NamedTuple):
    """A frame in its parent, as both messages have it."""

    stamp: float  # s
    parent: str
    child: str
    numbers: tuple[float, ...]  # the position, and then the quaternion


class PolledSubscription:
    """A subscription that the executor never waits on. DDS keeps its messages until `take`."""

    def __init__(self, node: Node, kind: Any, topic: str, qos: Any) -> None:
        self._subscription = node.create_subscription(
            kind, topic, lambda _: None, qos, callback_group=_NeverExecuted(), raw=True
        )
        self.topic: str = self._subscription.topic_name

    def take(self) -> list[bytes]:
        """Return the messages that have come since the last call, oldest first."""
        messages: list[bytes] = []
        handle, kind = self._subscription.handle, self._subscription.msg_type
        with handle:
            while len(messages) < _MOST_AT_ONCE and (taken := handle.take_message(kind, True)):
                messages.append(taken[0])
        return messages


class _NeverExecuted(CallbackGroup):
    def can_execute(self, _: object) -> bool:
        return False

    def beginning_execution(self, _: object) -> bool:
        return False

    def ending_execution(self, _: object) -> None:
        pass


def read_transforms(data: bytes) -> Iterator[StampedPose]:
    """Yield the transforms of a serialized TFMessage."""
    [count] = _COUNT[data[1] & 1].unpack_from(data, _HEADER)
    offset = _HEADER + 4
    for _ in range(count):
        pose, offset = _read_stamped_pose(data, offset)
        yield pose


def read_odometry(data: bytes) -> tuple[StampedPose, tuple[float, ...]]:
    """Return the pose of a serialized Odometry, and its twist: linear, and then angular."""
    pose, offset = _read_stamped_pose(data, _HEADER)
    return pose, _TWIST[data[1] & 1].unpack_from(data, offset + _COVARIANCE)


def _read_stamped_pose(data: bytes, offset: int) -> tuple[StampedPose, int]:
    order = data[1] & 1
    seconds, nanoseconds, size = _STAMP_AND_COUNT[order].unpack_from(data, offset)
    offset += 12
    parent = data[offset : offset + size - 1].decode(errors='replace')  # a size counts the NUL
    offset += size + -size % 4
    [size] = _COUNT[order].unpack_from(data, offset)
    offset += 4
    child = data[offset : offset + size - 1].decode(errors='replace')
    offset += size
    offset += -(offset - _HEADER) % 8
    numbers = _POSE[order].unpack_from(data, offset)
    pose = StampedPose(
        seconds + nanoseconds * 1e-9, plain_frame(parent), plain_frame(child), numbers
    )
    return pose, offset + _POSE[order].size
