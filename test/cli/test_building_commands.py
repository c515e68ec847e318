"""plan, check and draw in a building, and under a load."""

from dataclasses import replace
from pathlib import Path

import pytest
from buildings import corridor, twin_floors
from sketches import AGV

from agv_turn_planner import Edge, Roadmap, Vertex, save_roadmap
from agv_turn_planner.checks import check_roadmap
from agv_turn_planner.cli import main

BUILDING = str(Path(__file__).parents[2] / 'config' / 'roadmaps' / 'building.yaml')


def test_the_table_has_each_wait(capsys):
    flags = '--from 0,0 --start-level ground --to 25,0 --goal-level upper --max-speed 1'
    assert main(['plan', BUILDING, *flags.split()]) == 0
    rows = [' '.join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert 'hold 2.00 s 10.00 s at door_west, for door' in rows
    assert 'ride 10.00 s 38.00 s to upper, for lift@upper' in rows
    assert rows[-1].startswith('Travel time 41.00 s')


def test_a_load_takes_its_limits_from_the_parameter_file(tmp_path, capsys):
    save_roadmap(corridor({'loads': ['drum']}), site := tmp_path / 'site.yaml')
    values = '{max_speed: 2.0, loads: {drum: {max_speed: 0.5}}}'
    (file := tmp_path / 'agv.yaml').write_text(f'/**: {{ros__parameters: {values}}}')
    command = ['plan', str(site), '--from', 'A', '--to', 'B', '--params-file', str(file)]
    assert main([*command, '--load', 'drum']) == 0
    out, err = capsys.readouterr()
    assert 'Travel time 20.00 s' in out and not err
    assert main(command) == 0
    assert capsys.readouterr().err.count("'loads' is not checked unless a load is chosen") == 1
    assert main([*command, '--load', 'drun']) == 1
    assert "did you mean 'drum'" in capsys.readouterr().err


def test_the_example_passes_the_check_and_is_drawn_level_by_level(tmp_path):
    assert main(['check', BUILDING, '--strict', '--footprint', '1x0.7']) == 0
    assert main(['draw', BUILDING, '--from=stores', '--to=ward', f'--out={tmp_path}/a.svg']) == 0
    ground, upper = ((tmp_path / name).read_text() for name in ('a.svg', 'a-upper.svg'))
    assert 'lift@ground' in ground and 'lobby_2' not in ground
    assert 'corridor' in upper and 'lobby_1' not in upper


def findings(roadmap, **fields):
    return {each.kind: each for each in check_roadmap(roadmap, replace(AGV, **fields))}


def test_floors_do_not_overlap_and_one_with_no_lift_is_found():
    twins = twin_floors()
    assert not findings(twins)
    ends = {'p': (3, -2), 'q': (3, 2)}
    vertices = [*twins.vertices(), *(Vertex(n, *at, level='L2') for n, at in ends.items())]
    edges = [edge for edge in twins.edges() if edge[:2] != ('cabin1', 'cabin2')]
    found = findings(roadmap := Roadmap(vertices, [*edges, Edge('p', 'q')]))
    assert "no lift or ramp leads to level 'L2'" in found['unreached_level'].message
    assert found['crossing'].message.startswith("on level 'L2', ")
    assert 'p->q' in map(roadmap.edge_name, found['crossing'].edges)


def test_a_lift_with_one_hold_for_both_levels_is_found():
    twins = twin_floors()
    edges = [edge._replace(hold='lift') if edge.hold else edge for edge in twins.edges()]
    assert list(findings(Roadmap(twins.vertices(), edges))) == ['ride_same_hold']


def test_what_a_load_strands_is_found():
    found = findings(corridor({}, {}, {'loads': ['empty']}, {'loads': ['empty', 'drum']}, length=3))
    assert "cannot reach with the load 'drum'" in found['unreachable'].message


@pytest.mark.parametrize(
    ('rules', 'length', 'kind'),
    [
        ({'hold': 'door', 'wait': 4}, 1.2, 'door_too_near'),
        ({'hold': 'door', 'wait': 4}, 1.4, None),
        ({'hold': 'aisle'}, 5, 'hold_blocked'),
    ],
)
def test_a_waiting_body_must_be_out_of_the_way(rules, length, kind):
    found = findings(corridor({}, rules, {}, length=length), footprint='1.2x0.8')
    assert list(found) == [kind] * bool(kind)
