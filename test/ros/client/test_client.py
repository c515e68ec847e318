"""The client without Nav2."""

import signal
import subprocess
import sys

import pytest
from ros_harness import NO_TIMEOUTS, PATIENCE

from agv_turn_planner.ros.client import Agv, AgvError

DOCK = 'dock "1"\n'


def test_it_goes_to_the_nearer_vertex_of_a_station_in_the_time_that_it_said(site):
    agv = site.agv
    assert agv.eta(DOCK) == pytest.approx(2 / 1.5 + 1)
    trip = agv.go_to(DOCK)
    site.run()
    trip.wait()
    assert site.base.pose[:2] == pytest.approx((2, 0), abs=0.05)
    assert site.planner.logged(f'(during trip {agv.status["trip"]})')


def test_it_takes_another_way_when_a_lane_closes_ahead(site):
    trip = site.agv.go_to('D')
    site.run(seconds=0.5)
    site.agv.close_lanes(['C->D'])
    site.run()
    trip.wait()
    assert max(y for _, y, *_ in site.track) == pytest.approx(1, abs=0.05)
    assert site.base.pose[:2] == pytest.approx((5, 0), abs=0.05)


def test_a_refusal_tells_why_and_stops_an_agv_that_is_under_way(site):
    agv = site.agv
    with pytest.raises(AgvError, match=r"no place called 'a'.*did you mean 'A'"):
        agv.go_to('a')
    with pytest.raises(AgvError, match="no edge 'A->F'"):
        agv.close_lanes(['A->F'])
    first = agv.drive_along(['A', 'B', 'C', 'D'])
    site.run(seconds=1)
    second = agv.drive_along(['A', 'B', 'C', 'D', 'F'])
    site.run()
    assert (first.outcome, second.outcome) == ('replaced', 'failed')
    with pytest.raises(AgvError, match='the planner found no route'):
        second.wait()
    assert site.base.is_at_rest
    assert site.base.pose.x < 2


def test_it_is_told_of_a_planner_that_hangs_and_the_agv_stops(site, monkeypatch):
    trip = site.agv.go_to('D')
    site.run(seconds=0.5)
    monkeypatch.setattr(site.agv._link, 'timeout', 1.0)
    site.planner.process.send(signal.SIGSTOP)
    try:
        site.run()
    finally:
        site.planner.process.send(signal.SIGCONT)
    with pytest.raises(AgvError, match='no answer on compute_path_through_poses in 1 s'):
        trip.wait()
    assert site.base.is_at_rest
    assert site.base.pose.x < 2


def test_a_name_on_another_level_means_that_level(start_planner):
    vertices = {
        name + level: {'x': x, 'y': 0, 'level': level}
        for name, x in (('lift', 0), ('desk', 5))
        for level in '12'
    }
    edges = [{'from': 'lift1', 'to': 'lift2', 'wait': 20}, ['lift1', 'desk1'], ['lift2', 'desk2']]
    building = {'version': 3, 'vertices': vertices, 'edges': edges}
    planner = start_planner(building, current_level="'1'", **NO_TIMEOUTS)
    planner.stand_at(0, 0, 0)
    with Agv(planner.namespace, timeout=PATIENCE) as agv:
        assert (agv.eta('desk2'), agv.eta('desk1')) == pytest.approx((25, 5))
        with pytest.raises(AgvError, match='keeps to one level'):
            agv.drive_along(['lift1', 'lift2'])
    assert planner.get('goal_level') == ''


def test_it_names_a_namespace_where_nothing_answers(ros):
    with Agv('nobody', timeout=0.1) as agv, pytest.raises(AgvError, match=r"places.*'/nobody'"):
        agv.eta('A')


def test_go_to_ends_with_one_message_for_a_place_that_is_unknown(site):
    command = [sys.executable, '-m', 'agv_turn_planner.ros.client.go_to', 'nowhere']
    ended = subprocess.run(
        [*command, '--namespace', site.planner.namespace], capture_output=True, text=True
    )
    assert (ended.returncode, ended.stdout) == (1, '')
    assert ended.stderr == "error: the roadmap has no place called 'nowhere'\n"
