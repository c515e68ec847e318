"""From an array of poses to a nav_msgs/Path."""

import math

from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion
from nav_msgs.msg import Path
from std_msgs.msg import Header

from ...common.geometry import Floats


def path_message(rows: Floats, header: Header) -> Path:
    """Return the Path through rows of (x, y, yaw). It is for sending: its poses share parts.

    The generated constructors would build a dozen objects for each pose and throw most away,
    which takes longer than the search. So the slots behind the fields are filled directly.
    """
    path = Path(header=header)
    new, append = object.__new__, path.poses.append
    last_yaw = orientation = None
    for x, y, yaw in rows.tolist():
        if yaw != last_yaw:
            last_yaw, orientation = yaw, Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))
        point, pose, stamped = new(Point), new(Pose), new(PoseStamped)
        point._x, point._y, point._z = x, y, 0.0
        pose._position, pose._orientation = point, orientation
        stamped._header, stamped._pose = header, pose
        append(stamped)
    return path
