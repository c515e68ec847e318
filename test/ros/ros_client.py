"""A client of one planner_node. Nothing spins in the background: each call spins until answered."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import nav2_msgs.action
import nav2_msgs.srv
import rclpy
from geometry_msgs.msg import TransformStamped
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile
from ros_messages import (
    HAS_COMPUTE_ROUTE,
    LONG_TRIP,
    SQUARE,
    Outcome,
    grid,
    pose,
    to_pose,
    write_roadmap,
)
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

from agv_turn_planner.ros.planner.settings import DEFAULTS

PATIENCE = float(os.environ.get('AGV_TEST_PATIENCE', 30))  # s; only a failing test waits this long
LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
VEHICLE = {'max_speed': 1.0, 'max_rotation_speed': 0.5}


class Client:
    """A node in the planner's namespace, which plays its clients, its odometry and its TF."""

    def __init__(
        self, namespace, name='agv_turn_planner', process=None, roadmap_file=None, arguments=()
    ):
        self.namespace, self.name = namespace, name
        self.peers = [name]  # the nodes that it talks to
        self.process, self.roadmap_file = process, roadmap_file
        self.node = rclpy.create_node(
            'tester',
            namespace=namespace,
            cli_args=['--ros-args', *arguments],
            enable_rosout=False,
            start_parameter_services=False,
        )
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self._streams, self._clients, self._subscriptions = {}, {}, []
        self._changed, self._unfinished = set(), []
        self._is_discovered = False
        self._odom = self.node.create_publisher(Odometry, 'odom', 10)
        self._tf = self.node.create_publisher(TFMessage, 'tf', 10)
        self._tf_static = self.node.create_publisher(TFMessage, 'tf_static', LATCHED)
        self._actions = {
            action.Goal: ActionClient(self.node, action, action_name)
            for action, action_name in [
                (ComputePathToPose, 'compute_path_to_pose'),
                (ComputePathThroughPoses, 'compute_path_through_poses'),
            ]
        }
        if HAS_COMPUTE_ROUTE:
            action = nav2_msgs.action.ComputeRoute
            self._actions[action.Goal] = ActionClient(self.node, action, 'compute_route')
        self.node.create_timer(0.05, self._publish_streams)

    def close(self):
        self.executor.shutdown()
        if self._actions:
            while self._actions:
                self._actions.popitem()[1].destroy()
            self.node.destroy_node()

    @contextmanager
    def borrowed(self):
        """Undo afterwards what a test has changed."""
        self.process.log_start += len(self.process.log)
        roadmap = self.roadmap_file.read_text()
        yield
        self._streams.clear()
        while self._subscriptions:
            self.node.destroy_subscription(self._subscriptions.pop())
        self.cancel_all()
        usual = {**DEFAULTS, **VEHICLE, 'roadmap': str(self.roadmap_file), 'closed_edges': []}
        changed = self._changed & usual.keys() | {'closed_edges'}
        assert self.set(**{name: usual[name] for name in changed}).successful
        if self._changed & {'roadmap', 'reload'}:
            self.roadmap_file.write_text(roadmap)
            assert self.reload().success
        if 'costs' in self._changed:
            assert self.adjust(costs={edge['id']: 0.0 for edge in SQUARE['edges']})
        self._changed.clear()

    # Waiting

    def until(self, condition, timeout=PATIENCE):
        """Spin until the condition gives something true, and return that."""
        deadline = time.monotonic() + timeout
        while not (value := condition()):
            if time.monotonic() > deadline or (self.process and not self.process.is_alive):
                log = self.process.log[-3000:] if self.process else ''
                raise AssertionError(f'gave up waiting; the node wrote:\n{log}')
            self.executor.spin_once(timeout_sec=0.02)
        return value

    def wait(self, future):
        self.until(future.done)
        return future.result()

    def logged(self, text):
        """Return the last line of the log that holds the text, once there is one."""
        return self.until(lambda: [x for x in self.process.log.splitlines() if text in x])[-1]

    def listen(self, kind, topic, qos=100):
        """Return a list that fills with the topic's messages."""
        messages = []
        self._subscriptions.append(self.node.create_subscription(kind, topic, messages.append, qos))
        self.until(lambda: self.node.count_publishers(self._subscriptions[-1].topic_name))
        self.get_discovered()
        return messages

    def get_discovered(self):
        """Return once each peer knows of all that this node has made so far.

        Until then DDS may lose a request or its answer. Discovery keeps the order in which things
        were made, so an answer to a new client is the proof.
        """
        for peer in self.peers:
            probe = self.node.create_client(GetState, f'{peer}/get_state')
            self.until(probe.service_is_ready)
            self._repeat_until_answered(partial(probe.call_async, GetState.Request()))
            self.node.destroy_client(probe)
        self._is_discovered = True

    def reach_restarted(self):
        """Return once a new planner takes goals. DDS lists a killed one as ready for a while."""
        goal = ComputePathToPose.Goal()
        self._repeat_until_answered(lambda: self.action(goal).send_goal_async(goal))

    def _repeat_until_answered(self, send):
        deadline, calls = 0.0, []

        def is_answered():
            nonlocal deadline
            if time.monotonic() > deadline:
                deadline = time.monotonic() + 0.5
                calls.append(send())
            return any(call.done() for call in calls)

        self.until(is_answered)

    def travel_time(self):
        """Return the travel time of the last route, which only the log tells."""
        self.state()  # the line is written before any later call is answered
        return float(re.search(r': ([\d.]+) s, ', self.logged('route from'))[1])

    # Actions

    def action(self, goal):
        client = self._actions[type(goal)]
        self.until(client.server_is_ready)
        if not self._is_discovered:
            self.get_discovered()
        return client

    def send(self, goal):
        """Return the goal's handle, once it has been accepted or rejected."""
        handle = self.wait(self.action(goal).send_goal_async(goal))
        self._unfinished += [handle] * handle.accepted
        return handle

    def cancel_all(self):
        while self._unfinished:
            self.wait(self._unfinished[-1].cancel_goal_async())
            self.outcome(self._unfinished[-1])

    def outcome(self, handle):
        assert handle.accepted
        self._unfinished = [other for other in self._unfinished if other is not handle]
        return Outcome(self.wait(handle.get_result_async()))

    def ask(self, goal):
        return self.outcome(self.send(goal))

    def plan(self, goal, start=None, **fields):
        return self.ask(to_pose(goal, start, **fields))

    def start_long_plan(self):
        """Swap in a grid, and return the handle of a trip on it that takes a minute to plan."""
        assert self.set(heuristic='zero', planning_time_limit=600).successful
        assert self.reload(grid(40)).success
        return self.send(LONG_TRIP)

    def abandon_long_plan(self):
        """Have another process ask for that trip, and die while it waits for the result."""
        program = (
            'import os, rclpy, ros_harness; rclpy.init();'
            f'client = ros_harness.Client({self.namespace!r});'
            'client.send(ros_harness.LONG_TRIP).get_result_async(); os._exit(0)'
        )
        subprocess.run([sys.executable, '-c', program], cwd=Path(__file__).parent, check=True)

    # Services. A name that starts with ~/ is under the planner's own.

    def call_async(self, kind, service, **fields):
        if service not in self._clients:
            self._clients[service] = self.node.create_client(kind, service.replace('~', self.name))
            self.get_discovered()
        self.until(self._clients[service].service_is_ready)
        return self._clients[service].call_async(kind.Request(**fields))

    def call(self, kind, service, **fields):
        return self.wait(self.call_async(kind, service, **fields))

    def state(self):
        return self.call(GetState, '~/get_state').current_state.label

    def change_state(self, name):
        """Ask by id, as Nav2's lifecycle manager does, and say whether it succeeded."""
        transition = Transition(id=getattr(Transition, f'TRANSITION_{name.upper()}'))
        return self.call(ChangeState, '~/change_state', transition=transition).success

    def set(self, **values):
        """Set parameters all at once, and return the SetParametersResult."""
        self._changed.update(values)
        parameters = [Parameter(name, value=v).to_parameter_msg() for name, v in values.items()]
        service = '~/set_parameters_atomically'
        return self.call(SetParametersAtomically, service, parameters=parameters).result

    def get(self, name):
        [value] = self.call(GetParameters, '~/get_parameters', names=[name]).values
        return parameter_value_to_python(value)

    def reload_async(self, roadmap=None):
        """Reload, having first written this roadmap over the file (see `Planners.start`)."""
        self._changed.add('reload')
        if roadmap is not None:
            write_roadmap(self.roadmap_file, roadmap)
        return self.call_async(Trigger, '~/reload_roadmap')

    def reload(self, roadmap=None):
        return self.wait(self.reload_async(roadmap))

    def adjust(self, close=(), reopen=(), costs=None):
        from nav2_msgs.msg import EdgeCost

        self._changed.update(['costs'] if costs else [])
        return self.call(
            nav2_msgs.srv.DynamicEdges,
            '~/adjust_edges',
            closed_edges=list(close),
            opened_edges=list(reopen),
            adjust_edges=[EdgeCost(edgeid=edge, cost=cost) for edge, cost in (costs or {}).items()],
        ).success

    def check_path(self, path, **fields):
        return self.call(nav2_msgs.srv.IsPathValid, 'is_path_valid', path=path, **fields)

    # The world. A stream repeats at 20 Hz while this client spins, stamped anew unless told.

    def stand_at(self, x, y, degrees, frame='map', stamp=None, speed=0.0):
        """Stream odometry."""
        odometry = Odometry(child_frame_id='base_link')
        odometry.header.frame_id, odometry.pose.pose = frame, pose(x, y, degrees).pose
        odometry.twist.twist.linear.x = float(speed)
        self._stream(None, self._odom, odometry, odometry.header, stamp)

    def transform(self, parent, child, x, y, degrees, static=False, stamp=None):
        """Stream or latch a transform."""
        stamped, there = TransformStamped(child_frame_id=child), pose(x, y, degrees).pose
        stamped.header.frame_id, stamped.transform.rotation = parent, there.orientation
        stamped.transform.translation.x, stamped.transform.translation.y = float(x), float(y)
        publisher = self._tf_static if static else self._tf
        self._stream(child, publisher, TFMessage(transforms=[stamped]), stamped.header, stamp)
        if static:
            self.silence(child)

    def silence(self, child=None):
        """Stop the odometry, or the transform of this child frame."""
        del self._streams[child]

    def _stream(self, name, publisher, message, header, stamp):
        def publish():
            header.stamp = stamp or self.node.get_clock().now().to_msg()
            publisher.publish(message)

        self.until(publisher.get_subscription_count)
        self._streams[name] = publish
        for _ in range(2):  # the planner takes its topics before it answers a later call
            publish()
            self.state()

    def _publish_streams(self):
        for publish in self._streams.values():
            publish()
