"""plan, check and draw with a map, a mask and a parameter file."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from body_check import floor_of
from PIL import Image

from agv_turn_planner.cli import main

#  d ----- c      A pillar stands on the way from a to b,
#  |       |      and the bay is 1.2 m wide.
#  a --o-- b - bay
SITE = """
vertices: {a: [0, 0], b: [8, 0], c: [8, 8], d: [0, 8], bay: [12, 0]}
edges:
  - {from: a, to: b, bidirectional: true}
  - {from: b, to: c, bidirectional: true}
  - {from: c, to: d, bidirectional: true}
  - {from: d, to: a, bidirectional: true}
  - {from: b, to: bay, bidirectional: true}
"""
PARAMETERS = """
/**:
  ros__parameters: {max_speed: 0.5, max_rotation_speed: 0.5, max_reverse_sped: 1}
robot1:
  planner_server:
    ros__parameters:
      max_speed: 1
      footprint: "[[0.6, 0.4], [-0.6, 0.4], [-0.6, -0.4], [0.6, -0.4]]"
controller_server:
  ros__parameters: {max_speed: 9.0}
"""
BODY = '--map map.yaml --footprint 1.2x0.8'


def save(name, free, walls=(), origin='-5, -5'):
    cells = floor_of(free, walls).map.cells
    Image.fromarray(np.uint8(254 * (cells[::-1] == 0))).save(f'{name}.pgm')
    Path(f'{name}.yaml').write_text(
        f'image: {name}.pgm\nresolution: 0.05\norigin: [{origin}, 0]\nnegate: 0\n'
        'occupied_thresh: 0.65\nfree_thresh: 0.196\n'
    )


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path('site.yaml').write_text(SITE)
    Path('params.yaml').write_text(PARAMETERS)
    save('map', [(-2, -2, 10, 10), (9, -0.6, 13, 0.6)], [(4, 0.3, 4.3, 0.6)])
    save('mask', [(-5, -5, 15, 15)], [(3, 7, 5, 9)])
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())


def test_check_names_each_tight_lane_and_vertex_with_its_gap_and_what_that_strands(run):
    assert run('check site.yaml --strict')[0] == 0
    status, out, _ = run(f'check site.yaml --strict --json {BODY}')
    lanes, turns, traps = json.loads(out)['findings']
    assert status == 1
    assert (lanes['kind'], lanes['edges']) == ('tight_lane', ['a->b', 'b->a'])
    assert 'an overlap of 0.10 m, 0.15 m too tight' in lanes['message']
    assert "'bay' in a turn of 180°: an overlap of 0.12 m" in turns['message']
    assert (traps['kind'], traps['vertices']) == ('trap', ['bay'])
    assert run('check site.yaml --strict --map map.yaml --robot-radius 0.2')[0] == 0


def test_check_says_when_the_roadmap_and_the_map_do_not_line_up(run):
    save('map', [(-2, -2, 10, 10)], origin='0, 20')
    status, out, _ = run(f'check site.yaml {BODY}')
    assert status == 1
    assert 'error: the roadmap and the map do not line up: 5 of its 5 vertices' in out


def test_plan_keeps_clear_of_the_map_and_of_the_mask(run):
    trip = 'plan site.yaml --from a --to b --json'
    assert json.loads(run(f'{trip} {BODY}')[1])['vertices'] == ['a', 'd', 'c', 'b']
    status, _, error = run(f'{trip} {BODY} --keepout mask.yaml')
    assert status == 1
    assert "lane 'a->b' near" in error
    assert 'taken as a point' in run(f'{trip} --map map.yaml')[2]


def test_the_parameter_file_gives_the_vehicle_and_a_flag_wins(run):
    trip = 'plan site.yaml --from a --to b --json --map map.yaml --params-file params.yaml'
    _, out, error = run(trip)
    assert json.loads(out)['travel_time'] == pytest.approx(24 + 2 * np.pi)
    assert "did you mean 'max_reverse_speed'" in error
    assert json.loads(run(f'{trip} --max-speed 2 --robot-radius 0.2')[1])['travel_time'] == 4


@pytest.mark.parametrize(
    ('text', 'cause'),
    [
        (SITE, 'does not describe the vehicle'),
        (PARAMETERS.replace('max_speed: 1', 'max_speed: -1'), 'line 7, '),
        (PARAMETERS.replace('0.6', '600'), 'millimetres'),
        (PARAMETERS.replace('controller_server', '/robot2/planner_server'), 'several planners'),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_parameter_file_is_refused_with_the_cause(run, text, cause):
    Path('params.yaml').write_text(text)
    status, _, error = run('check site.yaml --params-file params.yaml')
    assert status == 1
    assert error.startswith('error: params.yaml')
    assert cause in error


def test_draw_shows_the_map_with_the_swept_area_or_alone(run):
    assert run(f'draw site.yaml {BODY} --from a --to b --out a.svg')[0] == 0
    for text in 'swept by the body', '>wall<', '2 lanes too tight', '<image':
        assert text in Path('a.svg').read_text()
    assert run('draw --map map.yaml --keepout mask.yaml --out b.svg') == (0, 'Saved b.svg\n', '')
    assert 'keep-out zone' in Path('b.svg').read_text()
    assert 'give a ROADMAP' in run('draw --out c.svg')[2]
