"""Starts the servers that the ROS benchmarks compare, and talks to them."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest import mock
from uuid import uuid4

import rclpy
from action_msgs.msg import GoalStatus
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

from agv_turn_planner import Roadmap, save_roadmap
from agv_turn_planner.ros.demo.isolation import private_environment

PATIENCE = 300.0  # s
_PLANNER = 'from agv_turn_planner.ros.main import main; main()'


class Client:
    """A node in one server's namespace."""

    def __init__(self, namespace: str, server: 'subprocess.Popen[bytes]') -> None:
        self.node = rclpy.create_node('benchmark', namespace=namespace)
        self.namespace = namespace
        self._server = server
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        self._reload = self.node.create_client(Trigger, 'agv_turn_planner/reload_roadmap')
        self._actions = {
            action.Goal: ActionClient(self.node, action, name)
            for action, name in [
                (ComputePathToPose, 'compute_path_to_pose'),
                (ComputePathThroughPoses, 'compute_path_through_poses'),
            ]
        }

    def processor_time(self) -> float:
        """Return the seconds that all threads of the server have used."""
        return time.clock_gettime(~self._server.pid << 3 | 2)  # Linux's clock_getcpuclockid

    def spin_once(self) -> None:
        """Take one message, if one is waiting."""
        self._executor.spin_once(timeout_sec=0.0)

    def wait(self, future: Any) -> Any:
        self.until(future.done)
        return future.result()

    def send(self, goal: Any) -> Any:
        action = self._actions[type(goal)]
        self.until(action.server_is_ready)
        return self.wait(action.send_goal_async(goal))

    def reload(self) -> Any:
        self.until(self._reload.service_is_ready)
        return self._reload.call_async(Trigger.Request())

    def round_trip(self, goal: Any) -> tuple[int, float]:
        begin = time.perf_counter()
        path = self.path(self.send(goal))
        return len(path.poses), (time.perf_counter() - begin) * 1000

    def path(self, handle: Any) -> Any:
        response = self.wait(handle.get_result_async())
        if response.status != GoalStatus.STATUS_SUCCEEDED:
            raise RuntimeError(f'a goal failed: {response.result}')
        return response.result.path

    def until(self, condition: Callable[[], bool]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not condition():
            if time.monotonic() > deadline or self._server.poll() is not None:
                raise RuntimeError(f'no answer from {self._server.args!r}')
            self._executor.spin_once(timeout_sec=0.1)


@contextmanager
def private_ros() -> Iterator[Path]:
    """Keep this process and its children on this machine, and yield a folder for their files."""
    with (
        mock.patch.dict(os.environ, private_environment(), clear=True),
        tempfile.TemporaryDirectory() as folder,
    ):
        os.environ['ROS_LOG_DIR'] = folder
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        try:
            yield Path(folder)
        finally:
            rclpy.shutdown()


@contextmanager
def running_planner(folder: Path, roadmap: Roadmap, **parameters: object) -> Iterator[Client]:
    file = folder / 'roadmap.yaml'
    save_roadmap(roadmap, file)
    with running_server(_PLANNER, folder, roadmap=file, **parameters) as client:
        yield client


@contextmanager
def running_server(program: str, folder: Path, **parameters: object) -> Iterator[Client]:
    name = f'bench_{uuid4().hex}'
    with (folder / f'{name}.log').open('w') as log:
        namespace = f'/{name}'
        command = [sys.executable, '-c', program, '--ros-args', '-r', f'__ns:={namespace}']
        command += [word for item in parameters.items() for word in ('-p', '{}:={}'.format(*item))]
        command += ['-r', '/tf:=tf', '-r', '/tf_static:=tf_static']
        server = subprocess.Popen(command, stderr=log, cwd=Path(__file__).parent.parent)
        try:
            client = Client(namespace, server)
            yield client
            client.node.destroy_node()
        finally:
            server.terminate()
            server.wait()
