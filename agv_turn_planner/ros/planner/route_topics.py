"""The `route` and `trajectory` topics, which tell a controller what a Path cannot.

A trajectory's first joint is the AGV. The second has the same pose, and its velocity holds the
limits: the signed speed limit up to the next point, and the rate of turn, which is 0 at a goal with
no room. A last limit along z says that the route has holds or a load, which only `route` tells.
"""

import json
import math

import numpy as np
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Transform, Twist
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header, String
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

from ...control.route_making import Trajectory
from ...route import Route

JOINTS = ['base_link', 'speed_limit']
# Other clients may ask for routes between the follower's route and its goal.
ROUTE_QOS = QoSProfile(depth=20, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class RouteTopics:
    """Both are latched, so that a follower which starts late still learns the limits."""

    def __init__(self, node: Node) -> None:
        self._routes = node.create_publisher(String, 'route', ROUTE_QOS)
        self._trajectories = node.create_publisher(MultiDOFJointTrajectory, 'trajectory', ROUTE_QOS)

    def publish(self, route: Route, header: Header) -> None:
        """Send a route, under the header of its Path."""
        self._routes.publish(String(data=opening_of(header) + route.to_json().removeprefix('{')))
        self._trajectories.publish(trajectory_message(route, header))


def opening_of(header: Header) -> str:
    """Return how the JSON of a route begins. It tells the route's Path without being parsed."""
    stamp = {'sec': header.stamp.sec, 'nanosec': header.stamp.nanosec}
    return f'{{"header": {json.dumps({"stamp": stamp, "frame_id": header.frame_id})}, '


def trajectory_message(route: Route, header: Header) -> MultiDOFJointTrajectory:
    """Return the message for a route's key points."""
    points = []
    for time, x, y, yaw, speed, rate, limit in route.key_points().tolist():
        pose, velocity, limits = Transform(), Twist(), Twist()
        pose.translation.x, pose.translation.y = x, y
        pose.rotation.z, pose.rotation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        velocity.linear.x, velocity.angular.z = speed, rate
        limits.linear.x, limits.angular.z = limit, float(route.vehicle.max_rotation_speed)
        sec, nanosec = divmod(round(min(time, 2**31 - 1) * 1e9), 10**9)
        points.append(
            MultiDOFJointTrajectoryPoint(
                transforms=[pose, pose],
                velocities=[velocity, limits],
                time_from_start=Duration(sec=sec, nanosec=nanosec),
            )
        )
    points[-1].velocities[1].angular.z *= route.stops[-1].room.is_free
    points[-1].velocities[1].linear.z = float(bool(route.holds or route.load))
    return MultiDOFJointTrajectory(header=header, joint_names=JOINTS, points=points)


def read_trajectory(message: MultiDOFJointTrajectory) -> Trajectory | None:
    """Return what a message holds, if it is one of ours."""
    rows = []
    for point in message.points:
        if message.joint_names != JOINTS or not len(point.transforms) == len(point.velocities) == 2:
            return None
        place, turn = point.transforms[0].translation, point.transforms[0].rotation
        (agv, limits), time = point.velocities, point.time_from_start
        pose = place.x, place.y, 2 * math.atan2(turn.z, turn.w)
        speeds = agv.linear.x, agv.angular.z, limits.linear.x
        rows.append((time.sec + time.nanosec * 1e-9, *pose, *speeds))
    is_sound = rows and np.isfinite(rows).all() and not limits.linear.z
    return Trajectory(np.array(rows), bool(limits.angular.z)) if is_sound else None
