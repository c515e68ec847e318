"""Starts the real nodes, on this machine only, and asks them over DDS what they offer."""

import fcntl
import math
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch

import rclpy
from nav2_msgs.action import ComputePathToPose, FollowPath
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters
from rclpy.action import ActionClient, get_action_server_names_and_types_by_node
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from release_commands import command_for
from release_records import FIRST
from trajectory_msgs.msg import MultiDOFJointTrajectory

PATIENCE = 60.0  # s; only a failing test waits this long
WAREHOUSE = str(FIRST.files / 'warehouse.yaml')
_RETRY = 1.0  # s; DDS may lose a call that is made before discovery is complete
_LEAST_FOR_A_FOLLOWER = '-p', 'max_acceleration:=0.5', '-p', 'max_rotation_acceleration:=1.0'
# Each of these can lead discovery to other machines.
_REMOTE_SETTINGS = (
    'CYCLONEDDS_URI',
    'FASTDDS_DEFAULT_PROFILES_FILE',
    'FASTRTPS_DEFAULT_PROFILES_FILE',
    'ROS_DISCOVERY_SERVER',
    'ROS_STATIC_PEERS',
)
# What rclpy adds by itself, and not on every distribution.
_NOT_OURS = (
    '/rosout',
    '/parameter_events',
    '/get_type_description',
    'start_type_description_service',
)


@contextmanager
def running_nodes(release, log_folder):
    """Yield the nodes by label: the executables, and those that each parameter file serves."""
    with ExitStack() as stack:
        stack.enter_context(_private_domain(log_folder))
        context = rclpy.Context()
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
        stack.callback(context.try_shutdown)
        observer = rclpy.create_node(f'release_observer_{os.getpid()}', context=context)
        stack.callback(observer.destroy_node)
        executor = SingleThreadedExecutor(context=context)
        executor.add_node(observer)
        stack.callback(executor.shutdown)
        nodes = {}

        def start(label, command, name, *arguments, namespace=None):
            namespace = namespace or f'/release{os.getpid()}_{len(nodes)}'
            log = log_folder / f'{label}.log'
            command = [*command, '--ros-args', '-r', f'__ns:={namespace}', *arguments]
            with log.open('w') as output:
                process = subprocess.Popen(command, stdout=output, stderr=output)
            stack.callback(process.wait)
            stack.callback(process.kill)
            nodes[label] = RunningNode(observer, executor, process, log, namespace, name)

        def with_file(file):
            return '--params-file', str(release.files / file), '-p', f'roadmap:={WAREHOUSE}'

        def start_as_nav2(label, command, name, file):
            """Nav2's files have sections for its servers' names, in no namespace."""
            start(label, command, name, '-r', f'__node:={name}', *with_file(file), namespace='/')

        planner, name = command_for('planner_node'), 'agv_turn_planner'
        start('planner_node', planner, name, '-p', f'roadmap:={WAREHOUSE}')
        start('simulated_agv', command_for('simulated_agv'), 'simulated_agv')
        if release == FIRST:
            as_module = [sys.executable, '-m', 'agv_turn_planner.ros.main']
            start('params.yaml', as_module, name, *with_file('params.yaml'))
            start_as_nav2('nav2_params.yaml', planner, 'planner_server', 'nav2_params.yaml')
        else:
            follower = command_for('follower_node')
            start('follower_node', follower, 'agv_follower', *_LEAST_FOR_A_FOLLOWER)
            for executable in ('simulated_base', 'trip_watchdog'):
                start(executable, command_for(executable), executable)
            start_as_nav2('planner_server', planner, 'planner_server', 'follower.yaml')
            start_as_nav2('controller_server', follower, 'controller_server', 'follower.yaml')
        yield nodes


@contextmanager
def _private_domain(log_folder):
    """Confine ROS to this machine and a free domain. The other ROS tests take the same locks."""
    is_humble = os.environ.get('ROS_DISTRO') == 'humble'
    local = {'ROS_LOCALHOST_ONLY': '1'} if is_humble else {}
    local |= {'ROS_AUTOMATIC_DISCOVERY_RANGE': 'LOCALHOST', 'ROS_LOG_DIR': str(log_folder)}
    for domain in range(100, 19, -1):
        path = Path(tempfile.gettempdir(), f'agv_turn_planner-domain-{os.getuid()}-{domain}')
        with path.open('w') as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            with patch.dict(os.environ, local, ROS_DOMAIN_ID=str(domain)):
                for name in _REMOTE_SETTINGS:
                    os.environ.pop(name, None)
                yield
            return
    raise RuntimeError('every ROS domain is taken by another test run')


class RunningNode:
    """One node in another process, as its peers see it."""

    def __init__(self, observer, executor, process, log, namespace, name):
        self._observer, self._executor = observer, executor
        self._process, self._log = process, log
        self._identity = name, namespace
        self._prefix = f'{namespace.rstrip("/")}/'
        self._private = f'{self._prefix}{name}/'

    def spin_until(self, condition, seconds=PATIENCE):
        """Say whether the condition came true in time."""
        deadline = time.monotonic() + seconds
        while not condition():
            assert self._process.poll() is None, f'the node ended:\n{self._log.read_text()}'
            if time.monotonic() > deadline:
                return False
            self._executor.spin_once(timeout_sec=0.02)
        return True

    def wait_for(self, condition):
        assert self.spin_until(condition), f'gave up; the node wrote:\n{self._log.read_text()}'

    def interfaces(self):
        """Return what has been discovered so far, with names as the manual writes them."""
        observer, identity = self._observer, self._identity
        self.wait_for(lambda: identity in observer.get_node_names_and_namespaces())
        services = observer.get_service_names_and_types_by_node(*identity)
        actions = get_action_server_names_and_types_by_node(observer, *identity)
        return {
            'publishes': self._topics(
                observer.get_publisher_names_and_types_by_node,
                observer.get_publishers_info_by_topic,
            ),
            'subscribes': self._topics(
                observer.get_subscriber_names_and_types_by_node,
                observer.get_subscriptions_info_by_topic,
            ),
            'services': {self._short(name): types for name, types in services if _is_ours(name)},
            'actions': {self._short(name): types for name, types in actions},
        }

    def parameters(self):
        names = self._call(ListParameters, 'list_parameters').result.names
        names = sorted(filter(_is_ours, names))
        descriptors = self._call(DescribeParameters, 'describe_parameters', names=names).descriptors
        found = {}
        for name, about in zip(names, descriptors, strict=True):
            # One at a time, since a parameter with no value empties the whole answer.
            values = self._call(GetParameters, 'get_parameters', names=[name]).values
            kind = values[0].type if values and values[0].type else about.type
            value = parameter_value_to_python(values[0]) if values else None
            found[name] = {
                'type': Parameter.Type(kind).name,
                'value': list(value)
                if Parameter.Type(kind).name.endswith('ARRAY') and value is not None
                else value,
                'read_only': about.read_only,
                'range': [[each.from_value, each.to_value] for each in about.floating_point_range],
            }
        return found

    def path(self):
        """Describe the path across the warehouse, from inbound_1 to workshop. It ties with none."""
        answer = self._plan()
        path = answer.result.path
        points = [[each.pose.position.x, each.pose.position.y] for each in path.poses]
        return {
            'status': answer.status,
            'frame_id': path.header.frame_id,
            'poses': len(points),
            'every_hundredth': points[::100],
            'last': points[-1:],
        }

    def timing(self):
        """Describe what comes with that path: the sign of its heights, and its trajectory."""
        heard, latched = [], QoSProfile(depth=20, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        topic = f'{self._prefix}trajectory'
        self._observer.create_subscription(MultiDOFJointTrajectory, topic, heard.append, latched)
        path = self._plan().result.path
        self.wait_for(lambda: any(each.header == path.header for each in heard))
        trajectory = next(each for each in heard if each.header == path.header)
        return {
            'heights': sorted({str(each.pose.position.z) for each in path.poses}),
            'joint_names': list(trajectory.joint_names),
            'points': [
                [
                    point.time_from_start.sec + point.time_from_start.nanosec * 1e-9,
                    *(
                        value
                        for t in point.transforms
                        for value in (t.translation.x, t.translation.y)
                    ),
                    *(value for v in point.velocities for value in (v.linear.x, v.angular.z)),
                ]
                for point in trajectory.points
            ],
        }

    def refusal(self, **goal):
        """Return the status and the result of a follow_path goal with no poses."""
        answer = self._send(FollowPath, 'follow_path', FollowPath.Goal(**goal))
        return answer.status, answer.result

    def _plan(self):
        goal = ComputePathToPose.Goal(use_start=True, planner_id='GridBased')
        for stamped, point in ((goal.start, (8.0, 0.0)), (goal.goal, (60.0, 12.0))):
            stamped.header.frame_id = 'map'
            stamped.pose.position.x, stamped.pose.position.y = point
            stamped.pose.orientation.z = stamped.pose.orientation.w = math.sqrt(0.5)
        return self._send(ComputePathToPose, 'compute_path_to_pose', goal)

    def _send(self, kind, action, goal):
        client = ActionClient(self._observer, kind, self._prefix + action)
        try:
            self.wait_for(client.server_is_ready)
            # A goal cannot be repeated safely. Discovery keeps the order in which clients were
            # made, so an answer to a newer one shows that the node knows this one.
            probe = self._observer.create_client(ListParameters, f'{self._private}list_parameters')
            self.wait_for(probe.service_is_ready)
            self._answer(lambda: probe.call_async(ListParameters.Request()))
            handle = self._result_of(client.send_goal_async(goal))
            assert handle.accepted
            return self._result_of(handle.get_result_async())
        finally:
            client.destroy()

    def _topics(self, names_of, endpoints_of):
        found = {}
        for name, types in names_of(*self._identity):
            for each in endpoints_of(name) if _is_ours(name) else ():
                if (each.node_name, each.node_namespace) == self._identity:
                    qos = each.qos_profile
                    found[self._short(name)] = [*types, qos.reliability.name, qos.durability.name]
        return found

    def _short(self, name):
        if name.startswith(self._private):
            return f'~/{name.removeprefix(self._private)}'
        return name.removeprefix(self._prefix)

    def _call(self, kind, service, **fields):
        name = self._private + service
        known = [client for client in self._observer.clients if client.srv_name == name]
        client = known[0] if known else self._observer.create_client(kind, name)
        self.wait_for(client.service_is_ready)
        return self._answer(lambda: client.call_async(kind.Request(**fields)))

    def _result_of(self, future):
        self.wait_for(future.done)
        return future.result()

    def _answer(self, ask):
        calls = []
        for _ in range(round(PATIENCE / _RETRY)):
            calls.append(ask())
            if self.spin_until(lambda: any(call.done() for call in calls), _RETRY):
                return next(call for call in calls if call.done()).result()
        raise AssertionError(f'no answer; the node wrote:\n{self._log.read_text()}')


def _is_ours(name):
    return '/_action/' not in name and not name.endswith(_NOT_OURS)
