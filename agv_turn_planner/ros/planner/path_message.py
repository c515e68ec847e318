"""Between an array of poses and a nav_msgs/Path."""

import math

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import Header

from ...common.geometry import Floats
from ..pose.transforms import Transform

# Equal to zero for every reader. Its sign tells the follower that the path has a trajectory.
_Z = -0.0


def path_message(rows: Floats, header: Header) -> Path:
    """Return the Path through rows of (x, y, yaw)."""
    path = Path(header=header)
    for x, y, yaw in rows.tolist():
        stamped = PoseStamped(header=header)
        position, orientation = stamped.pose.position, stamped.pose.orientation
        position.x, position.y, position.z = x, y, _Z
        orientation.z, orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        path.poses.append(stamped)
    return path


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
