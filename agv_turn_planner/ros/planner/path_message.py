"""Between an array of poses and a nav_msgs/Path."""

import math
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion
from nav_msgs.msg import Path
from std_msgs.msg import Header

from ...common.geometry import Floats
from ..pose.transforms import Transform
from ..runtime.cdr import LITTLE_ENDIAN, padded

# Equal to zero for every reader. Its sign tells the follower that the path has a trajectory.
_Z = -0.0


def _with_plain_fields(kind: Any, *bases: type) -> Any:
    """Return a class with a message's fields and no checks on them. rclpy knows it by its name."""
    slots = tuple(kind.get_fields_and_field_types())
    return type(kind.__name__, bases, {'__slots__': slots, '__module__': kind.__module__})


_Path = _with_plain_fields(Path, Path)  # a result takes nothing but a Path
_PoseStamped, _Header, _Time, _Pose, _Point, _Quaternion = map(
    _with_plain_fields, (PoseStamped, Header, Time, Pose, Point, Quaternion)
)


def path_message(rows: Floats, header: Header) -> Path:
    """Return the Path through rows of (x, y, yaw). It is for sending, and not for reading."""
    path = object.__new__(_Path)
    path.header, path.poses = header, _Poses(rows, header)
    return path


class _Poses:
    """Made only while they are sent, or the results that are kept would hold thousands of objects.

    The generated constructors would build a dozen objects for each pose and throw most away,
    which takes longer than the search.
    """

    def __init__(self, rows: Floats, header: Header) -> None:
        self._rows = rows
        self._header = header

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: int) -> Any:
        return next(iter(_Poses(self._rows[[index]], self._header)))

    def __iter__(self) -> Iterator[Any]:
        new, given = object.__new__, self._header
        header, stamp = new(_Header), new(_Time)
        stamp.sec, stamp.nanosec = given.stamp.sec, given.stamp.nanosec
        header.stamp, header.frame_id = stamp, given.frame_id
        last_yaw = orientation = None
        for x, y, yaw in zip(*self._rows.T.tolist(), strict=True):
            if yaw != last_yaw:
                last_yaw, orientation = yaw, new(_Quaternion)
                orientation.x = orientation.y = 0.0
                orientation.z, orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
            point, pose, stamped = new(_Point), new(_Pose), new(_PoseStamped)
            point.x, point.y, point.z = x, y, _Z
            pose.position, pose.orientation = point, orientation
            stamped.header, stamped.pose = header, pose
            yield stamped


def serialized_path(rows: Floats, header: Header) -> bytes:
    """Return the same Path as CDR, which rclpy would take a hundred times as long to write."""
    frame, stamp = header.frame_id.encode() + b'\0', header.stamp
    head = struct.pack('<iII', stamp.sec, stamp.nanosec, len(frame)) + frame
    poses = np.zeros((len(rows), 7), '<f8')
    poses[:, :2], poses[:, 2] = rows[:, :2], _Z
    poses[:, 5], poses[:, 6] = np.sin(rows[:, 2] / 2), np.cos(rows[:, 2] / 2)
    # Each field is aligned to its own size, so the first pose's header has padding of its own.
    opening = padded(padded(head, 4) + struct.pack('<I', len(rows)) + head, 8)
    heads = np.tile(np.frombuffer(padded(head, 8), np.uint8), (len(rows), 1))
    stamped = np.hstack([heads, poses.view(np.uint8)]).tobytes()
    return LITTLE_ENDIAN + opening + stamped[heads.shape[1] :]


def path_rows(path: Path, transform: Transform) -> Floats:
    """Return a Path's poses as rows of (x, y, yaw), moved by the transform. They may be NaN."""
    poses = [(each.pose.position, each.pose.orientation) for each in path.poses]
    numbers = np.array([(p.x, p.y, p.z, q.x, q.y, q.z, q.w) for p, q in poses])
    x, y, z, w = numbers[:, 3:].T
    axes = [Transform(axis) for axis in ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))]
    turn = Transform(rotation=transform.rotation)
    to_floor = np.array([turn.compose(axis).point for axis in axes])
    with np.errstate(all='ignore'):  # a path may hold anything
        fronts = [w * w + x * x - y * y - z * z, 2 * (x * y + w * z), 2 * (x * z - w * y)]
        ahead_x, ahead_y = (np.column_stack(fronts) @ to_floor).T
        points = numbers[:, :3] @ to_floor + transform.point
        return np.column_stack([points, np.arctan2(ahead_y, ahead_x)])
