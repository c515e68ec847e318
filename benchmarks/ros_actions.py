"""The node over real DDS: how soon it acknowledges a goal, and what a whole request costs.

Every time is in milliseconds, taken by the client.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import cycle, islice
from pathlib import Path
from typing import Any
from unittest import mock
from uuid import uuid4

import numpy as np
import rclpy
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from rclpy.action import ActionClient, ActionServer
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

from agv_turn_planner import Planner, Roadmap, save_roadmap
from agv_turn_planner.planner import MAX_VIA_POINTS
from agv_turn_planner.ros.demo.isolation import private_environment
from agv_turn_planner.ros.runtime.action_server import RESULT_LIFETIME
from agv_turn_planner.study.layouts import rectangular

from .rows import Row, summary, table_line

ACKNOWLEDGEMENT_LIMIT = 20.0  # ms at the 99th percentile; bt_navigator's default_server_timeout
MOST_RATIO = 1.3  # of a round trip to that of a bare server

_PEER = 'a bare rclpy server, idle'  # shows what the machine allows, and has no target
_PATIENCE = 300.0  # s
_GAP = 0.02  # s between goals whose acknowledgement is timed, so that each finds the node as it was
_WARM_UP = 5
_PLANNER = 'from agv_turn_planner.ros.main import main; main()'
_BARE = 'from benchmarks.ros_actions import serve_bare; serve_bare()'


def acknowledgement_times(samples: int = 300, side: int = 300) -> dict[str, list[float]]:
    """Return the times to acknowledge a goal in each state of a node on side x side vertices."""
    roadmap = rectangular(side)
    origin, far = roadmap.position(0), roadmap.position(roadmap.vertex_count - 1)
    short = _to_pose(origin, roadmap.position(1))
    endless = ComputePathThroughPoses.Goal(start=_pose(origin), use_start=True)
    back_and_forth = islice(cycle([_pose(far), _pose(origin)]), MAX_VIA_POINTS)
    getattr(endless.goals, 'goals', endless.goals).extend(back_and_forth)

    with _ros() as folder, _planner(folder, roadmap, planning_time_limit=_PATIENCE) as client:

        def while_(is_busy: Callable[[], bool], most: int | None) -> list[float]:
            return list(islice(client.acknowledgements(short, is_busy), most))

        times = {'idle': while_(lambda: True, _WARM_UP + samples)[_WARM_UP:]}
        planning = client.send(endless)
        planned = planning.get_result_async()
        times['during a long plan'] = while_(lambda: not planned.done(), samples)
        planning.cancel_goal_async()
        client.wait(planned)
        reloaded = client.reload()
        times['during a reload'] = while_(lambda: not reloaded.done(), None)
        with _server(_BARE, folder) as peer:
            bare = peer.acknowledgements(ComputePathToPose.Goal(planner_id='40'), lambda: True)
            times[_PEER] = list(islice(bare, _WARM_UP, _WARM_UP + samples))
    return times


def round_trips(poses: int, samples: int = 200) -> Row:
    """Time whole requests for a path of about this size, taking turns with a bare server."""
    roadmap = rectangular(10)
    start, end = roadmap.position(0), roadmap.position(roadmap.vertex_count - 1)
    spacing = Planner(roadmap).plan(start, end).length / (poses - 1)
    # Two headings take turns, so that the planner cannot follow its last route.
    goals = cycle([_to_pose(start, end), _to_pose(start, end, facing_back=True)])
    ours, bare = [], []
    with (
        _ros() as folder,
        _planner(folder, roadmap, path_spacing=spacing) as planner,
        _server(_BARE, folder) as peer,
    ):
        for goal in islice(goals, _WARM_UP + samples):
            size, milliseconds = planner.round_trip(goal)
            ours.append(milliseconds)
            bare.append(peer.round_trip(ComputePathToPose.Goal(planner_id=str(size)))[1])
    work = f'action round trip, {poses:,} poses'
    return Row(work, ours[_WARM_UP:], 'bare rclpy server', bare[_WARM_UP:], 'ms', MOST_RATIO)


def late_states(times: dict[str, list[float]]) -> list[str]:
    """Return the states in which the node takes longer to acknowledge than Nav2 allows."""
    return [
        state
        for state, samples in times.items()
        if state != _PEER and np.percentile(samples, 99) >= ACKNOWLEDGEMENT_LIMIT
    ]


def acknowledgement_table(times: dict[str, list[float]]) -> str:
    """Return `acknowledgement_times` as a Markdown table."""
    limit, late = ACKNOWLEDGEMENT_LIMIT, late_states(times)
    lines = [
        table_line('Acknowledgement', 'Goals', 'Median / p99', 'Worst', f'p99 < {limit:g} ms'),
        '|---|---|---|---|---|',
    ]
    for state, samples in times.items():
        figures = summary(samples, 'ms'), summary([max(samples)], 'ms')
        verdict = '–' if state == _PEER else 'NO' if state in late else 'yes'
        lines.append(table_line(state, str(len(samples)), *figures, verdict))
    return '\n'.join(lines)


def serve_bare() -> None:
    """Be the least that an rclpy planner can be: build as many poses as planner_id says."""

    def execute(handle: Any) -> Any:
        result = ComputePathToPose.Result()
        header = result.path.header
        header.frame_id, header.stamp = 'map', node.get_clock().now().to_msg()
        for number in range(int(handle.request.planner_id)):
            pose = PoseStamped()
            pose.header, pose.pose.position.x = header, 0.05 * number
            result.path.poses.append(pose)
        handle.succeed()
        return result

    rclpy.init()
    node = rclpy.create_node('bare')
    name = 'compute_path_to_pose'
    ActionServer(node, ComputePathToPose, name, execute, result_timeout=RESULT_LIFETIME)
    rclpy.spin(node)


class _Client:
    """A node in one server's namespace."""

    def __init__(self, namespace: str, server: 'subprocess.Popen[bytes]') -> None:
        self.node = rclpy.create_node('benchmark', namespace=namespace)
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

    def wait(self, future: Any) -> Any:
        self._until(future.done)
        return future.result()

    def send(self, goal: Any) -> Any:
        action = self._actions[type(goal)]
        self._until(action.server_is_ready)
        return self.wait(action.send_goal_async(goal))

    def reload(self) -> Any:
        self._until(self._reload.service_is_ready)
        return self._reload.call_async(Trigger.Request())

    def acknowledgements(self, goal: Any, is_busy: Callable[[], bool]) -> Iterator[float]:
        while is_busy():
            begin = time.perf_counter()
            handle = self.send(goal)
            yield (time.perf_counter() - begin) * 1000
            self._path(handle)
            time.sleep(_GAP)

    def round_trip(self, goal: Any) -> tuple[int, float]:
        begin = time.perf_counter()
        path = self._path(self.send(goal))
        return len(path.poses), (time.perf_counter() - begin) * 1000

    def _path(self, handle: Any) -> Any:
        response = self.wait(handle.get_result_async())
        if response.status != GoalStatus.STATUS_SUCCEEDED:
            raise RuntimeError(f'a goal failed: {response.result}')
        return response.result.path

    def _until(self, condition: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _PATIENCE
        while not condition():
            if time.monotonic() > deadline or self._server.poll() is not None:
                raise RuntimeError(f'no answer from {self._server.args!r}')
            self._executor.spin_once(timeout_sec=0.1)


@contextmanager
def _ros() -> Iterator[Path]:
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
def _planner(folder: Path, roadmap: Roadmap, **parameters: float) -> Iterator[_Client]:
    file = folder / 'roadmap.yaml'
    save_roadmap(roadmap, file)
    with _server(_PLANNER, folder, roadmap=file, **parameters) as client:
        yield client


@contextmanager
def _server(program: str, folder: Path, **parameters: object) -> Iterator[_Client]:
    name = f'bench_{uuid4().hex}'
    with (folder / f'{name}.log').open('w') as log:
        namespace = f'/{name}'
        command = [sys.executable, '-c', program, '--ros-args', '-r', f'__ns:={namespace}']
        command += [word for item in parameters.items() for word in ('-p', '{}:={}'.format(*item))]
        server = subprocess.Popen(command, stderr=log, cwd=Path(__file__).parent.parent)
        try:
            client = _Client(namespace, server)
            yield client
            client.node.destroy_node()
        finally:
            server.terminate()
            server.wait()


def _pose(point: tuple[float, float], *, facing_back: bool = False) -> PoseStamped:
    pose = PoseStamped()
    pose.header.frame_id = 'map'
    pose.pose.position.x, pose.pose.position.y = point
    if facing_back:
        pose.pose.orientation.z, pose.pose.orientation.w = 1.0, 0.0
    return pose


def _to_pose(start: tuple[float, float], goal: tuple[float, float], **heading: bool) -> Any:
    return ComputePathToPose.Goal(start=_pose(start), goal=_pose(goal, **heading), use_start=True)
