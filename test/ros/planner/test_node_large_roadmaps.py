"""A large roadmap is loaded and prepared in a second process, and serves like any other."""

import os
import random
import signal
from contextlib import suppress
from pathlib import Path

import pytest
from oracle import fastest_time
from ros_harness import HUGE_ROADMAP, VEHICLE, grid
from sketches import random_roadmap, random_vehicle, time_or_infinity

from agv_turn_planner import Planner, Traffic, Vehicle
from agv_turn_planner.ros.planner.planner_loading import SMALL_FILE
from agv_turn_planner.ros.runtime.subprocess_runner import run_in_subprocess
from agv_turn_planner.search.heuristics import HEURISTICS


def running_processes():
    """Return the id of each one's parent."""
    parents = {}
    for stat in Path('/proc').glob('[0-9]*/stat'):
        with suppress(OSError):
            state, parent = stat.read_text().rpartition(')')[2].split()[:2]
            if state != 'Z':
                parents[int(stat.parent.name)] = int(parent)
    return parents


def children_of(planner):
    return [pid for pid, parent in running_processes().items() if parent == planner.process.pid]


def test_a_planner_with_any_heuristic_is_exact_after_crossing_between_processes():
    rng = random.Random(0)
    roadmap, vehicle = random_roadmap(rng, on_grid=True), random_vehicle(rng)
    closed = [roadmap.edge_name(0)]
    expected = {
        goal: fastest_time(roadmap, vehicle, roadmap.ids[0], goal, start_yaw=1.0, closed=closed)
        for goal in roadmap.ids
    }
    for planner in run_in_subprocess(
        list, [Planner(roadmap, vehicle, name) for name in HEURISTICS]
    ):
        for goal, seconds in expected.items():
            request = {'start_yaw': 1.0, 'traffic': Traffic(closed)}
            found = time_or_infinity(planner, roadmap.ids[0], goal, **request)
            assert found == pytest.approx(seconds)


def test_it_serves_takes_a_new_vehicle_and_outlasts_a_broken_reload(start_planner):
    roadmap = grid(70)
    planner = start_planner(roadmap)
    assert planner.roadmap_file.stat().st_size > SMALL_FILE

    def check_route(vehicle):
        assert planner.plan((69, 30), start=(0, 0, 0)).succeeded
        fastest = fastest_time(roadmap, vehicle, '0', '2169', start_yaw=0, closed=['0->1'])
        assert planner.travel_time() == pytest.approx(fastest, abs=0.01)

    assert planner.set(closed_edges=['0->1']).successful
    check_route(Vehicle(**VEHICLE))
    slower = {**VEHICLE, 'max_speed': 0.25}
    assert planner.set(**slower).successful
    check_route(Vehicle(**slower))

    text = planner.roadmap_file.read_text()
    answer = planner.reload(text.replace('\nedges:\n', '\nedges:\n  - [0, nowhere]\n'))
    assert not answer.success
    assert f'line {text.splitlines().index("edges:") + 2}' in answer.message
    assert "'nowhere'" in answer.message
    check_route(Vehicle(**slower))
    assert children_of(planner) == []


def test_its_warnings_are_logged_once(planner):
    padding = '#' * SMALL_FILE
    text = f'{padding}\nvertices: {{A: [0, 0], B: [1, 0]}}\nedges: [[A, B], [B, A], [A, A]]\n'
    assert planner.reload(text).success
    assert planner.process.log.count('self-loop') == 1


def test_the_old_roadmap_stays_if_the_second_process_is_killed(start_planner):
    planner = start_planner()
    reloading = planner.reload_async(HUGE_ROADMAP)
    [child] = planner.until(lambda: children_of(planner))
    os.kill(child, signal.SIGKILL)
    answer = planner.wait(reloading)
    assert not answer.success
    assert f'{planner.roadmap_file}: ' in answer.message
    assert 'was killed' in answer.message
    assert planner.plan((10, 10), start=(0, 0, 0)).corners == 'ABC'


def test_the_second_process_ends_with_the_node(start_planner):
    planner = start_planner()
    planner.reload_async(HUGE_ROADMAP)
    [child] = planner.until(lambda: children_of(planner))
    process, planner.process = planner.process, None  # or waiting would give up at its death
    process.stop(signal.SIGKILL)
    planner.until(lambda: child not in running_processes())
    assert 'Traceback' not in process.log
