"""The processor time that the follower takes while it drives, with a new path each second."""

import time
from dataclasses import asdict

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from nav2_msgs.action import FollowPath
from rclpy.action import ActionClient
from std_msgs.msg import Header

from agv_turn_planner import Edge, Planner, Roadmap, Vertex
from agv_turn_planner.control.kinematics import Pose, Velocity
from agv_turn_planner.ros.planner.path_message import path_message
from agv_turn_planner.ros.planner.route_topics import RouteTopics
from agv_turn_planner.simulation.simulated_base import SimulatedBase

from .following import VEHICLE
from .ros_idle import LISTENER, shares_of_a_core
from .ros_servers import Client, private_ros, running_server
from .rows import Row

MOST_RATIO = 1.5
_FOLLOWER = 'from agv_turn_planner.ros.follower.main import main; main()'
_LANE = Roadmap([Vertex('a', 0, 0), Vertex('b', 55, 0)], [Edge('a', 'b')])


def driving(samples: int = 5, seconds: float = 2.0) -> Row:
    """Compare the follower with a bare listener, while both hear the same odometry and TF."""
    parameters = {**asdict(VEHICLE), 'enable_stamped_cmd_vel': False}
    with (
        private_ros() as folder,
        running_server(_FOLLOWER, folder, **parameters) as follower,
        running_server(LISTENER, folder) as listener,
    ):
        navigator = _Navigator(follower)
        ours, bare = shares_of_a_core([follower, listener], samples, seconds, navigator.drive)
        if navigator.base.pose.x < samples * seconds * VEHICLE.max_speed / 2:
            raise RuntimeError(f'the AGV has driven only {navigator.base.pose.x:.1f} m')
    work = 'the follower driving, with a new path of about 900 poses each second'
    return Row(work, ours, 'bare rclpy listener', bare, '% of a core', MOST_RATIO)


class _Navigator:
    """Plays the planner, bt_navigator and the base, in real time."""

    def __init__(self, client: Client) -> None:
        self.base = SimulatedBase(VEHICLE, Pose(0.0, 0.0, 0.0))
        self._client, node = client, client.node
        self._planner = Planner(_LANE, VEHICLE)
        self._routes = RouteTopics(node)
        self._action = ActionClient(node, FollowPath, 'follow_path')
        node.create_subscription(DiagnosticArray, '/diagnostics', lambda _: None, 1)
        node.create_subscription(Twist, 'cmd_vel', self._hear, 10)
        client.until(self._action.server_is_ready)
        self._began, self._goals = 0.0, 0

    def drive(self) -> float:
        """Catch up with the time, and return the AGV's x."""
        self._began = self._began or time.monotonic()
        self.base.advance(time.monotonic() - self._began - self.base.time)
        self._client.spin_once()
        if self.base.time > self._goals:
            self._goals += 1
            start, speed = (self.base.pose.x, 0.0), self.base.velocity.speed
            route = self._planner.plan(start, 'b', start_yaw=0.0, start_speed=speed)
            header = Header(frame_id='map', stamp=self._client.node.get_clock().now().to_msg())
            self._routes.publish(route, header)
            sent = self._action.send_goal_async(
                FollowPath.Goal(path=path_message(route.poses(), header))
            )
            sent.add_done_callback(lambda done: done.result().get_result_async())
        return self.base.pose.x

    def _hear(self, twist: Twist) -> None:
        self.base.command(Velocity(twist.linear.x, twist.angular.z))
