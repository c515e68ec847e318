"""The real planner and follower, and a simulated base whose clock the test moves."""

import cmath
import math
import sys
from contextlib import contextmanager

import numpy as np
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TransformStamped, Twist, TwistStamped
from nav2_msgs.action import FollowPath
from nav_msgs.msg import Odometry, Path
from rclpy.action import ActionClient
from rclpy.time import Time
from ros_harness import HAS_ERROR_CODES, NO_TIMEOUTS, Client, Planners, Process, pose, unique_name
from rosgraph_msgs.msg import Clock
from tf2_msgs.msg import TFMessage

from agv_turn_planner import Vehicle
from agv_turn_planner.control.kinematics import STOP, Pose, Velocity
from agv_turn_planner.simulation.simulated_base import SimulatedBase

LIMITS = {
    'max_speed': 1.5,
    'max_rotation_speed': 1.0,
    'max_acceleration': 0.5,
    'max_rotation_acceleration': 1.0,
}
FOLLOWER = 'agv_turn_planner.ros.follower.main'
PERIOD = 0.05  # s
#  D - C            J
#  |   |            |
#  A - B --- E    G-H (cw)    K - L ~ M     N (bay)      B->E is long, and L->M is slow.
ROADMAP = """
vertices:
  {A: [0, 0], B: [1, 0], C: [1, 1], D: [0, 1], E: [14, 0],
   Y: [-30, 0], Z: {x: -29, y: 0, pivot: none},
   G: [20, 0], H: {x: 21, y: 0, pivot: cw}, J: [21, 1],
   K: [30, 0], L: [33, 0], M: [34, 0], N: [40, 0], O: [41, 0], P: [50, 0], Q: [52, 2],
   R: [0, 50], S: [1000, 50], T: [1000, 1050]}
edges:
  - [A, B]
  - [B, C]
  - [C, D]
  - [D, A]
  - [B, E]
  - [Y, Z]
  - [G, H]
  - [H, J]
  - [K, L]
  - {from: L, to: M, max_speed: 0.3}
  - {from: N, to: O, drive: backward}
  - {from: P, to: Q, radius: 2}
  - [R, S]
  - [S, T]
"""


def typed(*points, frame='map'):
    """Return a Path as a user would write it."""
    path = Path(poses=[pose(*point, 0, frame) for point in points])
    path.header.frame_id = frame
    return path


@contextmanager
def running_world(folder, **parameters):
    with Planners(folder) as planners:
        vehicle = {**LIMITS, 'max_reverse_speed': 0.5}
        # The clock does not wait for the planner, which could find its pose stale.
        planner = planners.start(ROADMAP, use_sim_time=True, **NO_TIMEOUTS, **vehicle)
        with running_follower(folder, planner, **parameters) as world:
            yield world


@contextmanager
def running_follower(folder, planner=None, program=('-m', FOLLOWER), **parameters):
    """Start a follower beside a planner's Client, or else in a namespace of its own."""
    namespace = planner.namespace if planner else f'/{unique_name()}'
    given = {'use_sim_time': True, 'enable_stamped_cmd_vel': False, **LIMITS, **parameters}
    command = [sys.executable, *program, '--ros-args']
    for remap in f'__ns:={namespace}', '/tf:=tf', '/tf_static:=tf_static', '/clock:=clock':
        command += ['-r', remap]
    for name, value in given.items():
        command += ['-p', f'{name}:={value}']
    process = Process([*command, '-r', '/diagnostics:=diagnostics'], folder / 'follower.log')
    world = World(namespace, process, planner, given['enable_stamped_cmd_vel'])
    try:
        yield world
    finally:
        world.close()
        process.end()


class World(Client):
    """Plays the base, the clock and bt_navigator. Each step waits for the follower's command."""

    def __init__(self, namespace, process, planner, is_stamped):
        super().__init__(namespace, 'agv_follower', process)
        self.planner = planner
        self.peers += [planner.name] if planner else []
        self._actions[FollowPath.Goal] = ActionClient(self.node, FollowPath, 'follow_path')
        self._clock = self.node.create_publisher(Clock, 'clock', 10)
        self.node.create_subscription(
            TwistStamped if is_stamped else Twist, 'cmd_vel', self._hear, 100
        )
        self.steps = 20
        self.handle = self.ended = None
        self.reset()

    def reset(self, at=(0, 0, 0), flaws=None, real=None):
        self.base = SimulatedBase(real or Vehicle(**LIMITS), Pose(*at), flaws)
        self.commands, self.messages, self.feedback, self._rows = [], [], [], []
        self.has_pose = True
        self.intervene = lambda command: command
        self.odometry = lambda: self.base.odometry_pose
        self.correction = lambda *map_to_odom: map_to_odom
        self.twist = lambda: self.base.velocity

    def put_at(self, *at, **options):
        """Stand a new base there, and make sure that both nodes know."""
        self.action(FollowPath.Goal())
        topics = self._clock, self._odom, self._tf
        self.until(lambda: min(each.get_subscription_count() for each in topics) >= len(self.peers))
        self.steps += 40
        self.reset(at, **options)
        self.idle(3)
        self.reset(at, **options)

    def stop_listening(self):
        """Drop a test's subscriptions, each of which would slow every later step."""
        while self._subscriptions:
            self.node.destroy_subscription(self._subscriptions.pop())

    def idle(self, steps):
        """Let time pass for a follower that need not answer."""
        for _ in range(steps):
            self._pass_time()
            self.state()

    @property
    def track(self):
        return np.array(self._rows)

    def route(self, goal, start=None):
        outcome = self.plan(goal, start)
        assert outcome.succeeded, outcome
        return outcome.result.path

    def follow(self, path, **fields):
        """Send a goal, and return once the follower drives it or has ended it."""
        # The last goal's result or final command may be on its way. Taken for this goal's, it
        # would leave the clock a step ahead of the follower.
        self.state()
        goal, count, earlier = FollowPath.Goal(path=path, **fields), len(self.commands), self.ended
        is_replacing = earlier and not earlier.done()
        sent = self.action(goal).send_goal_async(
            goal, lambda got: self.feedback.append(got.feedback)
        )
        self.handle = self.wait(sent)
        assert self.handle.accepted
        self.ended = self.handle.get_result_async()
        has_begun = earlier.done if is_replacing else lambda: len(self.commands) > count
        self.until(lambda: has_begun() or self.ended.done())
        return self.ended

    def step(self):
        count = len(self.commands)
        self._pass_time()
        self.until(lambda: len(self.commands) > count or self.ended.done())

    def run(self, seconds=60.0, until=bool):
        for _ in range(round(seconds / PERIOD)):
            if self.ended.done() or until():
                return
            self.step()

    def navigate(self, goal, seconds=60):
        """Plan again each second, as Nav2 does."""
        for _ in range(seconds):
            self.follow(self.route(goal))
            self.run(1.0)
            if self.ended.done():
                return

    def at_top_speed(self):
        self.put_at(1, 0, 0)
        path = self.route((14, 0))
        self.follow(path)
        self.run(3.2)
        assert self.base.velocity.speed == 1.5
        return path

    def health(self, name):
        reports = self.listen(DiagnosticArray, 'diagnostics')
        statuses = self.until(lambda: reports)[-1].status
        return next(status for status in statuses if status.name.endswith(f': {name}'))

    def assert_ended(self, status, code=None, *words):
        """Check how the goal ended, and that the last command was a stop."""
        response = self.wait(self.ended)
        assert response.status == getattr(GoalStatus, f'STATUS_{status}'), response.result
        if code and HAS_ERROR_CODES:
            assert response.result.error_code == getattr(response.result, code), response.result
        for word in words:
            assert word in getattr(response.result, 'error_msg', word)
        self.until(lambda: not self.commands or self.commands[-1] == STOP)

    def assert_arrived(self, x, y, within=0.02):
        self.run()
        self.assert_ended('SUCCEEDED', 'NONE')
        assert math.dist(self.base.pose[:2], (x, y)) < within

    def assert_no_jolt(self):
        steps = np.abs(np.diff([STOP, *self.commands], axis=0)).max(axis=0)
        assert (steps <= (0.5 * PERIOD + 1e-6, 1.0 * PERIOD + 1e-6)).all(), steps

    def _hear(self, message):
        twist = getattr(message, 'twist', message)
        self.messages.append(message)
        self.commands.append(Velocity(twist.linear.x, twist.angular.z))
        self.base.command(self.intervene(self.commands[-1]))

    def _pass_time(self):
        self.base.advance(PERIOD)
        self.steps += 1
        self._rows.append((self.base.time, *self.base.pose, *self.base.velocity))
        stamp = Time(nanoseconds=self.steps * round(PERIOD * 1e9)).to_msg()
        if self.has_pose:
            seen, (x, y, yaw) = self.base.measure(), self.odometry()
            there, odometry = pose(x, y, math.degrees(yaw)).pose, Odometry()
            odometry.header.frame_id, odometry.header.stamp = 'odom', stamp
            odometry.child_frame_id, odometry.pose.pose = 'base_link', there
            twist = odometry.twist.twist
            twist.linear.x, twist.angular.z = map(float, self.twist())
            turn = seen.yaw - yaw
            shift = complex(*seen[:2]) - complex(x, y) * cmath.rect(1, turn)
            links = [
                _link('map', 'odom', stamp, *self.correction(shift.real, shift.imag, turn)),
                _link('odom', 'base_link', stamp, x, y, yaw),
            ]
            self._tf.publish(TFMessage(transforms=links))
            self._odom.publish(odometry)
        self._clock.publish(Clock(clock=stamp))


def _link(parent, child, stamp, x, y, yaw):
    link = TransformStamped(child_frame_id=child)
    link.header.frame_id, link.header.stamp = parent, stamp
    link.transform.translation.x, link.transform.translation.y = float(x), float(y)
    link.transform.rotation = pose(0, 0, math.degrees(yaw)).pose.orientation
    return link
