"""Nothing grows with the number of requests: neither the memory nor the log."""

import gc
import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
import yaml
from rclpy.parameter import Parameter
from ros_harness import SQUARE, Client, through_poses, to_pose

from agv_turn_planner.ros.planner.node import PlannerNode
from agv_turn_planner.ros.runtime import action_server, log
from agv_turn_planner.ros.runtime.executor import EventLoop

PER_GOAL = ('ServerGoalHandle', 'Answer', 'NoRouteError', 'Search')


@pytest.fixture
def in_process(ros, tmp_path, monkeypatch):
    """A node whose objects the test can count, in a simulation that never starts."""
    monkeypatch.setattr(action_server, 'RESULT_LIFETIME', 1)
    roadmap = tmp_path / 'square.yaml'
    roadmap.write_text(yaml.safe_dump(SQUARE))
    client = Client('/in_process')
    values = [Parameter('roadmap', value=str(roadmap)), Parameter('use_sim_time', value=True)]
    node = PlannerNode(
        EventLoop(client.executor),
        namespace=client.namespace,
        parameter_overrides=values,
        cli_args=['--ros-args', '-r', '/clock:=clock'],
    )
    client.executor.add_node(node)
    yield client
    client.close()
    node.close()


def test_all_that_a_goal_held_is_freed_even_while_simulated_time_stands_still(in_process):
    def alive():
        return Counter(
            name for each in gc.get_objects() if (name := type(each).__name__) in PER_GOAL
        )

    gc.collect()
    before = alive()
    for _ in range(3):
        assert in_process.plan((3, 0), (0, 0, 0)).succeeded
        assert not in_process.ask(through_poses([(30, 0)], (0, 0, 0))).succeeded
        in_process.send(to_pose((3, 0))).cancel_goal_async()
    assert (alive() - before)['ServerGoalHandle'] > 0
    in_process.until(lambda: not alive() - before)
    assert gc.isenabled()


def test_a_flood_of_warnings_is_cut_short_and_counted(ros, capfd, monkeypatch):
    now = 0.0
    monkeypatch.setattr(log, 'monotonic', lambda: now)
    flooded = log.Log('flooded')
    for _ in range(1000):
        flooded.warning('x' * 10_000)
    flooded.info('a route')
    now = 1.0
    flooded.error('the next')
    *warnings, info, last = [x for x in capfd.readouterr().err.splitlines() if 'flooded' in x]
    assert len(warnings) == 100
    assert len(warnings[0]) < 2100
    assert info.startswith('[INFO]')
    assert last.endswith('the next (900 earlier warnings were left out)')


def test_a_flood_of_bad_requests_hides_no_other_complaint(start_planner):
    planner = start_planner()

    def is_flooded():
        planner.plan((0, 0), planner_id='Smac')
        return 'were left out' in planner.process.log

    planner.until(is_flooded)
    for _ in range(3):
        assert not planner.reload('not a roadmap').success
    assert planner.process.log.count('the reload failed') == 3


def test_the_soak_still_runs():
    here = Path(__file__).parents[1]
    folders = [str(here), str(here.parent), os.environ.get('PYTHONPATH', '')]
    parts = ['--only', 'goals', '--only', 'follower']
    soak = subprocess.run(
        [sys.executable, '-m', 'soak', *parts, '--goals', '100', '--rounds', '0'],
        env={**os.environ, 'PYTHONPATH': os.pathsep.join(folders)},
        capture_output=True,
        text=True,
    )
    assert soak.returncode == 0, soak.stdout + soak.stderr
    assert 'ok  right answers' in soak.stdout
    assert 'ok  arrives' in soak.stdout
