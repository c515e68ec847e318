"""The node over real DDS: how soon it acknowledges a goal, and what a whole request costs.

Every time is in milliseconds, taken by the client.
"""

import time
from collections.abc import Callable, Iterator
from itertools import cycle, islice
from typing import Any

import numpy as np
import rclpy
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from rclpy.action import ActionServer
from trajectory_msgs.msg import MultiDOFJointTrajectory

from agv_turn_planner import Planner
from agv_turn_planner.planner import MAX_VIA_POINTS
from agv_turn_planner.ros.planner.route_topics import ROUTE_QOS
from agv_turn_planner.ros.pose.polling import PolledSubscription
from agv_turn_planner.ros.runtime.action_server import RESULT_LIFETIME
from agv_turn_planner.study.layouts import rectangular

from .ros_servers import PATIENCE, Client, private_ros, running_planner, running_server
from .rows import Row, summary, table_line

ACKNOWLEDGEMENT_LIMIT = 20.0  # ms at the 99th percentile; bt_navigator's default_server_timeout

_PEER = 'a bare rclpy server, idle'  # shows what the machine allows, and has no target
_GAP = 0.02  # s between goals whose acknowledgement is timed, so that each finds the node as it was
_WARM_UP = 5
_BARE = 'from benchmarks.ros_actions import serve_bare; serve_bare()'


def acknowledgement_times(samples: int = 300, side: int = 300) -> dict[str, list[float]]:
    """Return the times to acknowledge a goal in each state of a node on side x side vertices."""
    roadmap = rectangular(side)
    origin, far = roadmap.position(0), roadmap.position(roadmap.vertex_count - 1)
    short = _to_pose(origin, roadmap.position(1))
    endless = ComputePathThroughPoses.Goal(start=_pose(origin), use_start=True)
    back_and_forth = islice(cycle([_pose(far), _pose(origin)]), MAX_VIA_POINTS)
    getattr(endless.goals, 'goals', endless.goals).extend(back_and_forth)

    with (
        private_ros() as folder,
        running_planner(folder, roadmap, planning_time_limit=PATIENCE) as client,
    ):

        def while_(is_busy: Callable[[], bool], most: int | None) -> list[float]:
            return list(islice(_acknowledgements(client, short, is_busy), most))

        times = {'idle': while_(lambda: True, _WARM_UP + samples)[_WARM_UP:]}
        planning = client.send(endless)
        planned = planning.get_result_async()
        times['during a long plan'] = while_(lambda: not planned.done(), samples)
        planning.cancel_goal_async()
        client.wait(planned)
        reloaded = client.reload()
        times['during a reload'] = while_(lambda: not reloaded.done(), None)
        with running_server(_BARE, folder) as peer:
            bare = _acknowledgements(peer, ComputePathToPose.Goal(planner_id='40'), lambda: True)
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
        private_ros() as folder,
        running_planner(folder, roadmap, path_spacing=spacing) as planner,
        running_server(_BARE, folder) as peer,
    ):
        PolledSubscription(planner.node, MultiDOFJointTrajectory, 'trajectory', ROUTE_QOS)
        for goal in islice(goals, _WARM_UP + samples):
            size, milliseconds = planner.round_trip(goal)
            ours.append(milliseconds)
            bare.append(peer.round_trip(ComputePathToPose.Goal(planner_id=str(size)))[1])
    work = f'action round trip, {poses:,} poses, with `trajectory`'
    return Row(work, ours[_WARM_UP:], 'bare rclpy server', bare[_WARM_UP:], 'ms')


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


def _acknowledgements(client: Client, goal: Any, is_busy: Callable[[], bool]) -> Iterator[float]:
    while is_busy():
        begin = time.perf_counter()
        handle = client.send(goal)
        yield (time.perf_counter() - begin) * 1000
        client.path(handle)
        time.sleep(_GAP)


def _pose(point: tuple[float, float], *, facing_back: bool = False) -> PoseStamped:
    pose = PoseStamped()
    pose.header.frame_id = 'map'
    pose.pose.position.x, pose.pose.position.y = point
    if facing_back:
        pose.pose.orientation.z, pose.pose.orientation.w = 1.0, 0.0
    return pose


def _to_pose(start: tuple[float, float], goal: tuple[float, float], **heading: bool) -> Any:
    return ComputePathToPose.Goal(start=_pose(start), goal=_pose(goal, **heading), use_start=True)
