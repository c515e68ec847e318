"""Between a route's key points and a serialized trajectory_msgs/MultiDOFJointTrajectory.

The first joint is the AGV. The second has the same pose, and its velocity holds the limits: the
signed speed limit up to the next point, and the rate of turn, which is 0 at a goal with no room.
Building the messages would take longer than planning, so their CDR is written and read directly.
"""

import struct

import numpy as np
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header

from ...control.timing import Timing
from ..runtime.cdr import LITTLE_ENDIAN, padded

JOINTS = 'base_link', 'speed_limit'
# Other clients may ask for routes between the follower's route and its goal.
TRAJECTORY_QOS = QoSProfile(depth=20, durability=DurabilityPolicy.TRANSIENT_LOCAL)

# A point without the count of its transforms, and with the next point's, is aligned like doubles.
_POINT = np.dtype(
    [
        ('transforms', '<f8', (2, 7)),
        ('velocity_count', '<u4'),
        ('padding', '<u4'),
        ('velocities', '<f8', (2, 6)),
        ('acceleration_count', '<u4'),
        ('sec', '<i4'),
        ('nanosec', '<u4'),
        ('next_count', '<u4'),
    ]
)


def serialized_trajectory(timing: Timing, max_rotation_speed: float, header: Header) -> bytes:
    """Return the message for a route's timing."""
    times, x, y, yaws, speeds, rates, limits = timing.key_points.T
    points = np.zeros(len(times), _POINT)
    poses, twists = points['transforms'].T, points['velocities'].T
    poses[0], poses[1], poses[5], poses[6] = x, y, np.sin(yaws / 2), np.cos(yaws / 2)
    twists[0, 0], twists[5, 0], twists[0, 1], twists[5, 1] = (
        speeds,
        rates,
        limits,
        max_rotation_speed,
    )
    twists[5, 1, -1] *= timing.may_turn_at_goal
    nanoseconds = np.rint(np.minimum(times, 2**31 - 1) * 1e9).astype(np.int64)
    points['sec'], points['nanosec'] = np.divmod(nanoseconds, 10**9)
    points['velocity_count'] = points['next_count'] = len(JOINTS)

    stamp = header.stamp
    data = struct.pack('<iI', stamp.sec, stamp.nanosec) + _text(header.frame_id)
    data += struct.pack('<I', len(JOINTS)) + b''.join(map(_text, JOINTS))
    data += struct.pack('<II', len(points), len(JOINTS))
    return LITTLE_ENDIAN + padded(data, 8) + points.tobytes()[:-4]


def read_trajectory(message: bytes, header: Header) -> Timing | None:
    """Return the timing in a serialized message, if that is ours and has this header."""
    data = message[len(LITTLE_ENDIAN) :]
    try:
        if struct.unpack_from('<iI', data) != (header.stamp.sec, header.stamp.nanosec):
            return None
        frame, offset = _read_text(data, 8)
        first, offset = _read_text(data, offset + 4)
        second, offset = _read_text(data, offset)
        [count] = struct.unpack_from('<I', data, offset)
        offset += 8
        points = np.frombuffer(data + bytes(4), _POINT, count, offset + -offset % 8)
    except (struct.error, ValueError):
        return None
    if (frame, first, second) != (header.frame_id, *JOINTS) or not count:
        return None
    poses, twists = points['transforms'].T, points['velocities'].T
    times, yaws = points['sec'] + points['nanosec'] * 1e-9, 2 * np.arctan2(poses[5, 0], poses[6, 0])
    rows = np.column_stack([times, *poses[:2, 0], yaws, twists[0, 0], twists[5, 0], twists[0, 1]])
    is_sound = (points['velocity_count'] == len(JOINTS)).all() and np.isfinite(rows).all()
    return Timing(rows, bool(twists[5, 1, -1])) if is_sound else None


def _text(text: str) -> bytes:
    data = text.encode() + b'\0'
    return struct.pack('<I', len(data)) + padded(data, 4)


def _read_text(data: bytes, offset: int) -> tuple[str, int]:
    [size] = struct.unpack_from('<I', data, offset)
    return data[offset + 4 : offset + 3 + size].decode(), offset + 4 + size + -size % 4
