"""Starts the real planner_node, each in a namespace of its own. Tests import all they need here."""

import fcntl
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from unittest.mock import patch

import rclpy
from nav2_msgs.action import ComputePathToPose
from rclpy.signals import SignalHandlerOptions
from ros_client import LATCHED, PATIENCE, VEHICLE, Client
from ros_messages import (
    HAS_COMPUTE_ROUTE,
    HAS_DYNAMIC_EDGES,
    HAS_ERROR_CODES,
    HUGE_ROADMAP,
    LONG_TRIP,
    SQUARE,
    Outcome,
    grid,
    pose,
    rows,
    through_poses,
    to_pose,
    write_roadmap,
)

from agv_turn_planner.ros.demo.isolation import REMOTE_SETTINGS, local_settings

__all__ = [
    'HAS_COMPUTE_ROUTE',
    'HAS_DYNAMIC_EDGES',
    'HAS_ERROR_CODES',
    'HUGE_ROADMAP',
    'LATCHED',
    'LONG_TRIP',
    'NO_TIMEOUTS',
    'PATIENCE',
    'SQUARE',
    'VEHICLE',
    'Client',
    'Outcome',
    'Planners',
    'Process',
    'grid',
    'node_command',
    'pose',
    'private_domain',
    'private_ros',
    'rows',
    'through_poses',
    'to_pose',
    'unique_name',
]

# For a planner that should not take a busy machine's stalls for faults.
NO_TIMEOUTS = dict.fromkeys(['odom_timeout', 'transform_timeout', 'planning_time_limit'], 600.0)
_numbers = count()


def unique_name():
    """Another run's node may be in this domain after all: one left behind, say."""
    return f'agv{os.getpid()}_{next(_numbers)}'


@contextmanager
def private_ros():
    """Start rclpy on this machine only, in a domain of its own.

    The environment says so too, for every process that is started meanwhile.
    """
    with private_domain() as environment, patch.dict(os.environ, environment):
        for name in REMOTE_SETTINGS:
            os.environ.pop(name, None)
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        try:
            _widen_shared_memory()
            yield
        finally:
            rclpy.try_shutdown()


def _widen_shared_memory():
    """Fast DDS reads its profile once, for the first node. No child process gets to see it."""
    profile = str(Path(__file__).with_name('shared_memory.xml'))
    names = 'FASTDDS_DEFAULT_PROFILES_FILE', 'FASTRTPS_DEFAULT_PROFILES_FILE'
    with patch.dict(os.environ, dict.fromkeys(names, profile)):
        rclpy.create_node('profile_reader').destroy_node()


@contextmanager
def private_domain():
    """Yield the environment for a ROS domain on this machine that no other test run holds."""
    for domain in range(20, 101):
        path = Path(tempfile.gettempdir(), f'agv_turn_planner-domain-{os.getuid()}-{domain}')
        with path.open('w') as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield local_settings(domain)
            return
    raise RuntimeError('every ROS domain is taken by another test run')


def node_command():
    """Return the installed executable, or its module where colcon has put that elsewhere."""
    script = shutil.which('planner_node', path=str(Path(sys.executable).parent))
    return [script] if script else [sys.executable, '-m', 'agv_turn_planner.ros.main']


class Process:
    """A running command, whose output goes to a file."""

    def __init__(self, command, log_file):
        self._log_file = log_file
        self.log_start = 0
        environment = {**os.environ, 'ROS_LOG_DIR': str(log_file.parent)}
        with log_file.open('w') as log:
            self._popen = subprocess.Popen(command, stdout=log, stderr=log, env=environment)
        self.pid = self._popen.pid

    @property
    def log(self):
        """All that it has written, or all since a test borrowed it."""
        return self._log_file.read_text()[self.log_start :]

    @property
    def is_alive(self):
        return self._popen.poll() is None

    def wait(self, timeout=PATIENCE):
        """Return the exit status."""
        return self._popen.wait(timeout)

    def send(self, number):
        """Send a signal."""
        self._popen.send_signal(number)

    def stop(self, number=signal.SIGINT, timeout=PATIENCE):
        """Send a signal, and return the exit status."""
        self.send(number)
        return self.wait(timeout)

    def end(self):
        """Stop it, by force if need be."""
        with suppress(subprocess.TimeoutExpired):
            self.stop(timeout=5)
        self.stop(signal.SIGKILL)


class Planners(ExitStack):
    """Starts nodes, and ends them all on exit."""

    def __init__(self, folder):
        super().__init__()
        self._folder = folder

    def start(
        self, roadmap=SQUARE, *, name=None, namespace=None, arguments=(), wait=True, **parameters
    ):
        """Start a node with VEHICLE's limits, and return its Client once it takes goals.

        `roadmap` is a Path, a Roadmap, text, or a mapping. /tf, /tf_static and /clock are remapped
        into the namespace. `arguments` follow --ros-args.
        """
        label = unique_name()
        namespace = namespace or f'/{label}'
        file = roadmap if isinstance(roadmap, Path) else self._folder / f'{label}.yaml'
        if file is not roadmap:
            write_roadmap(file, roadmap)
        remaps = [f'__ns:={namespace}', '/tf:=tf', '/tf_static:=tf_static', '/clock:=clock']
        command = [*node_command(), '--ros-args', *arguments]
        for remap in remaps + [f'__node:={name}'] * bool(name):
            command += ['-r', remap]
        for key, value in {'roadmap': str(file), **VEHICLE, **parameters}.items():
            command += ['-p', f'{key}:={value}']
        process = Process(command, self._folder / f'{label}.log')
        self.callback(process.end)
        client = Client(namespace, name or 'agv_turn_planner', process, file)
        self.callback(client.close)
        if wait:
            client.action(ComputePathToPose.Goal())
        return client
