"""plan, check, draw and convert, called as the entry point calls them."""

import json
import math
import os
import re
import signal
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
from public_roadmaps import PUBLIC_ROADMAPS, needs_public_roadmaps

from agv_turn_planner import Planner, Snapping, Vehicle, load_roadmap
from agv_turn_planner.cli import main

ROOT = Path(__file__).parents[2]

#  a - b - '3,4' (whose position is not 3,4)
#      |
#      c - '-7'
SITE = """
vertices: {a: [-10, 0], b: [0, 0], c: [0, -10], '3,4': [5, 0], '-7': [5, -10]}
edges:
  - {from: a, to: b, bidirectional: true}
  - {from: b, to: c, bidirectional: true}
  - {from: b, to: '3,4', bidirectional: true}
  - {from: c, to: '-7', bidirectional: true}
"""
SPUR = 'vertices: {a: [0, 0], b: [5, 0], Süd: [5, 5]}\nedges: [[a, b], [b, a], [b, Süd], [a, a]]'
#  bay (no pivot)      d
#   |                  |
#   e                  c
#   a ----------- b -'
CURVES = """
vertices:
  {a: [0, 0], b: [9, 0], c: [10, 1], d: [10, 10], e: [0, 1], bay: {x: 0, y: 3, pivot: none}}
edges:
  - {from: a, to: b, bidirectional: true}
  - {from: b, to: c, radius: 1, bidirectional: true}
  - {from: c, to: d, bidirectional: true}
  - {from: a, to: e, bidirectional: true}
  - [e, bay]
  - {from: bay, to: e, drive: backward}
"""
HEAVY = '--max-acceleration 0.5 --max-rotation-speed 1 --max-rotation-acceleration 1'
SLOW = '--max-speed 1 --max-rotation-speed 0.5'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path('site.yaml').write_text(SITE, encoding='utf-8')
    Path('curves.yaml').write_text(CURVES, encoding='utf-8')
    Path('spur.yaml').write_text(SPUR, encoding='utf-8')
    Path('bare.yaml').write_text('vertices: {a: [0, 0]}\nedges: []', encoding='utf-8')
    return tmp_path


@pytest.fixture
def run(capsys):
    def run(line, *more):
        try:
            status = main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def start(line, *, prelude='', **options):
    """Start the real `python -m agv_turn_planner`."""
    code = f'import runpy, sys\n{prelude}\nrunpy.run_module("agv_turn_planner", None, "__main__")'
    environment = {**os.environ, 'PYTHONPATH': str(ROOT), **options.pop('env', {})}
    pipes = {'stdout': subprocess.PIPE, 'stderr': subprocess.PIPE, **options}
    command = [sys.executable, '-c', code, *line.split()]
    return subprocess.Popen(command, env=environment, text=True, **pipes)


def finish(process):
    out, err = process.communicate(timeout=60)
    return process.returncode, out, err


def test_plan_prints_each_drive_and_pivot(run):
    assert run(f'plan site.yaml --from a --to c --goal-yaw 0 {SLOW}') == (
        0,
        'step                    takes      total  place\n'
        'start                  0.00 s     0.00 s  at a\n'
        'drive      10.00 m    10.00 s    10.00 s  to b\n'
        'pivot    90° right     3.14 s    13.14 s  at b\n'
        'drive      10.00 m    10.00 s    23.14 s  to c\n'
        'pivot     90° left     3.14 s    26.28 s  at c\n'
        '\nTravel time 26.28 s: 20.00 m and 2 pivots.\n',
        '',
    )


def test_a_bend_that_is_driven_through_counts_in_its_drive(run):
    _, out, _ = run(f'plan site.yaml --from a --to c --min-pivot-angle 100deg {SLOW}')
    assert 'drive      20.00 m    23.14 s    23.14 s  to c, past b\n' in out


@pytest.mark.parametrize(
    ('request_', 'vertices', 'seconds'),
    [
        ('--from a --to a', ['a'], 0),
        ('--from a --to 3,4', ['a', 'b', '3,4'], 15),
        ('--from c --to -7', ['c', '-7'], 5),
        ('--from -4,0 --to -0,-4.5', ['b'], 8.5 + math.pi),
        ('--from (-4,0) --to -.5,0', [], 3.5),
        ('--from b --to c --start-yaw -90deg --goal-yaw -1.5707963', ['b', 'c'], 10),
        ('--from b --to c --start-yaw=0rad --goal-yaw 270°', ['b', 'c'], 10 + math.pi),
        ('--from a --to c --pivot-overhead 2', ['a', 'b', 'c'], 22 + math.pi),
        ('--from a --to a --via 3,4', ['a', 'b', '3,4', 'b', 'a'], 30 + math.tau),
        ('--from a --to -3,4 --max-snap-distance 5', ['a'], 7),
        ('--from -9,0 --start-yaw 0 --to a --allow-turning-round', ['a'], 1 + math.tau),
    ],
)
def test_plan_as_json(run, request_, vertices, seconds):
    status, out, err = run(f'plan site.yaml {request_} {SLOW} --json')
    route = json.loads(out)
    assert (status, err, route['vertices']) == (0, '', vertices)
    assert route['travel_time'] == pytest.approx(seconds)
    assert isinstance(route['expansions'], int)
    steps = [point['drive_time'] + point['turn_time'] for point in route['waypoints']]
    assert sum(steps) == pytest.approx(seconds)


def test_plan_prints_each_run_and_stop_of_an_agv_that_accelerates_and_reverses(run):
    request_ = f'plan curves.yaml --from e --via bay --to e --max-reverse-speed 0.5 {HEAVY}'
    assert run(f'{request_} --goal-yaw 0')[1] == (
        'step                    takes      total  place\n'
        'start                  0.00 s     0.00 s  at e\n'
        'drive       2.00 m     4.00 s     4.00 s  to bay at up to 1.00 m/s\n'
        'stop                   0.00 s     4.00 s  at bay\n'
        'back        2.00 m     5.00 s     9.00 s  to e at up to 0.50 m/s\n'
        'pivot    90° right     2.57 s    11.57 s  at e\n'
        '\nTravel time 11.57 s: 4.00 m and 1 pivot.\n'
    )
    route = json.loads(run(f'{request_} --goal-yaw 0 --json')[1])
    there = {'first': 0, 'last': 1, 'start_time': 0, 'time': 4, 'top_speed': 1, 'backward': False}
    back = {'first': 1, 'last': 2, 'start_time': 4, 'time': 5, 'top_speed': 0.5, 'backward': True}
    assert route['runs'] == [pytest.approx({**each, 'length': 2}) for each in (there, back)]
    turn = {'turn': -math.pi / 2, 'time': 1 + math.pi / 2}
    keys = 'vertex', 'x', 'y', 'start_time', 'time', 'turn'
    assert [stop['reason'] for stop in route['stops']] == ['reverse', 'goal']
    assert [{key: stop[key] for key in keys} for stop in route['stops']] == [
        pytest.approx({'vertex': 'bay', 'x': 0, 'y': 3, 'start_time': 4, 'time': 0, 'turn': 0}),
        pytest.approx({'vertex': 'e', 'x': 0, 'y': 1, 'start_time': 9, **turn}),
    ]


@pytest.mark.parametrize(
    ('request_', 'seconds'),
    [
        ('--from a --to d', 14 + math.pi / 2),
        ('--from a --to b', 8.5),
        ('--from a --to b --max-deceleration 1', 7.5),
        ('--from a --to b --start-yaw 0 --start-speed 2', 6.5),
        ('--from 0,2.5 --to e --start-yaw 90deg --max-reverse-speed 0.5 --start-speed -0.5', 3.5),
        (
            '--from a --to a --start-yaw 0 --goal-yaw 9deg --max-rotation-acceleration 1deg/s^2',
            6,
        ),
    ],
)
def test_each_limit_has_a_flag(run, request_, seconds):
    route = json.loads(run(f'plan curves.yaml {HEAVY} {request_} --json')[1])
    assert route['travel_time'] == pytest.approx(seconds)
    assert sum(step['time'] for step in route['runs'] + route['stops']) == pytest.approx(seconds)


@pytest.mark.parametrize('command', ['plan', 'draw'])
def test_every_setting_has_a_flag_and_a_place_in_the_manual(run, command):
    page = (ROOT / 'docs' / 'command-line.md').read_text(encoding='utf-8')
    _, usage, _ = run(f'{command} --help')
    for name in (field.name.replace('_', '-') for field in (*fields(Vehicle), *fields(Snapping))):
        assert f'--{name}' in usage
        assert f'-{name}`' in page


def test_a_start_that_is_too_fast_for_every_way_on_is_not_hidden_in_the_first_run(run):
    _, out, err = run(
        f'plan curves.yaml --from 10,9 --start-yaw 90deg --start-speed 2 --to d {HEAVY}'
    )
    assert 'brake                  2.00 s     2.00 s  at (10, 9)\n' in out
    assert 'drive       1.00 m     2.00 s     4.00 s  to d at up to 1.00 m/s\n' in out
    assert err == 'warning: the AGV starts too fast to keep to its limits on this route\n'


def test_a_switch_that_is_on_by_default_can_be_turned_off(run):
    request_ = 'plan site.yaml --from -5,0 --start-yaw 0 --to c --closed-edge a->b'
    assert run(request_)[0] == 0
    assert run(f'{request_} --no-drive-off-closed-edges')[0] == 1


def test_plan_plots_the_speed_and_still_prints_only_json(run):
    _, out, _ = run(f'plan curves.yaml --from a --to d {HEAVY} --json --plot speed.svg')
    assert json.loads(out)['vertices'] == ['a', 'b', 'c', 'd']
    assert 'planned: 15.6 s' in Path('speed.svg').read_text(encoding='utf-8')


def test_check_takes_the_vehicle_that_reverses(run):
    assert 'reversing would open a way' in run('check curves.yaml')[1]
    assert run('check curves.yaml --strict --max-reverse-speed 0.5')[0] == 0


@pytest.mark.parametrize(
    ('name', 'roadmap', 'count'), [('command-line', 'spur.yaml', 2), ('guide', 'vehicle.yaml', 2)]
)
def test_the_manuals_examples_print_what_it_shows(run, folder, name, roadmap, count):
    page = (ROOT / 'docs' / f'{name}.md').read_text(encoding='utf-8')
    (folder / 'config').symlink_to(ROOT / 'config')
    Path(roadmap).write_text(re.findall(r'```yaml\n(.*?)```', page, re.DOTALL)[0], 'utf-8')
    examples = re.findall(r'\$ agv-turn-planner (.*?)(?<!\\)\n(.*?)```', page, re.DOTALL)
    assert len(examples) == count
    for line, printed in examples:
        assert run(line.replace('\\\n', ''))[1] == printed


def test_a_yaw_that_looks_like_degrees_gets_a_warning(run):
    status, _, err = run('plan site.yaml --from a --to b --goal-yaw 90')
    assert (status, err) == (
        0,
        'warning: a yaw of 90 is read as radians; for degrees, write 90deg\n',
    )


@pytest.mark.parametrize(
    ('speed', 'turn_time', 'warns'),
    [
        ('90deg', 1, False),
        ('45°/s', 2, False),
        ('0.5', math.pi, False),
        ('90rad/s', math.pi / 180, False),
        ('90', math.pi / 180, True),
    ],
)
def test_the_turning_speed_may_be_in_degrees(run, speed, turn_time, warns):
    _, out, err = run(f'plan site.yaml --from a --to c --max-rotation-speed {speed} --json')
    assert json.loads(out)['travel_time'] == pytest.approx(10 + turn_time)
    warning = 'warning: a turning speed of 90 is read as radians; for degrees, write 90deg\n'
    assert err == warning * warns


@pytest.mark.parametrize(
    ('line', 'status', 'words'),
    [
        ('', 2, 'COMMAND'),
        ('plan site.yaml --from a', 2, '--to'),
        ('plan site.yaml --from a --to b --start-yaw north', 2, "'north' is not an angle"),
        ('plan site.yaml --from a --to b --max-speed 1,5', 2, "'1,5' is not a number"),
        ('check site.yaml --max-rotation-speed 9rpm', 2, "'9rpm' is not a turning speed"),
        ('plan site.yaml --from a --to b --max-speed -1', 1, 'max_speed must be'),
        ('plan site.yaml --from a --to b --goal-yaw nan', 1, 'finite'),
        ('plan site.yaml --from a --to b --heuristic trun', 1, "did you mean 'turn'"),
        ('plan site.yaml --from a --to cc', 1, "did you mean 'c'"),
        ('plan site.yaml --from a --to 99,99 --json', 1, 'from every lane'),
        ('plan site.yaml --from a --to c --closed-edge b->c', 1, 'closed edges'),
        ('plan site.yaml --from a --to c --closed-edge a->c', 1, "no edge 'a->c'"),
        ('plan site.yaml --from a --to 1,5,2,5', 1, 'write X,Y with decimal points'),
        pytest.param(f'plan absent.yaml {"--via a " * 1001}', 1, 'at most 1000', id='vias'),
        ('draw site.yaml --out site.png --closed-edge a->c', 1, "no edge 'a->c'"),
        ('plan site.yaml --from a --to b --max-acceleration -1', 1, 'max_acceleration must be'),
        ('check site.yaml --max-rotation-acceleration x', 2, "'x' is not a turning acceleration"),
        ('plan site.yaml --from a --to b --start-speed nan', 1, 'speed'),
        ('plan site.yaml --from a --to b --plot site.yaml', 1, '.png or .svg'),
        ('plan site.yaml --from a --to b --plot absent/v.png', 1, 'absent/v.png: cannot write'),
        ('plan curves.yaml --from bay --to a', 1, 'reversing would open a route'),
        ('draw site.yaml --out site.png --start-speed 1', 1, 'both --from and --to'),
        ('plan absent.yaml --from a --to b', 1, 'absent.yaml'),
        ('check absent.yaml', 1, 'absent.yaml'),
        ('draw site.yaml --out site.yaml', 1, '.png or .svg'),
        ('draw site.yaml --out absent/site.png', 1, 'absent/site.png: cannot write'),
        ('draw site.yaml --out site.png --from a', 1, 'both --from and --to'),
        ('draw site.yaml --out site.png --goal-yaw 0', 1, 'both --from and --to'),
        ('convert site.yaml --out spur.yaml', 1, '--overwrite'),
        ('convert site.yaml --out site.txt', 1, '.yaml or .geojson'),
        ('convert site.yaml --out absent/site.yaml', 1, 'no folder'),
    ],
)
def test_a_failure_is_one_line_on_stderr_and_changes_no_file(run, folder, line, status, words):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    result, out, err = run(line)
    assert (result, out, err.count('\n')) == (status, '', 1)
    assert err.startswith('error: ')
    assert words in err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_file_with_several_levels_names_the_flag(run):
    level = '{vertices: [[0, 0, {}], [1, 0, {}]], lanes: [[0, 1, {}], [1, 0, {}]]}'
    Path('rmf.yaml').write_text(f'levels: {{L1: {level}, L2: {level}}}', encoding='utf-8')
    assert '--level' in run('check rmf.yaml')[2]
    assert run('check rmf.yaml --level L2 --strict')[0] == 0


@pytest.mark.parametrize('command', ['plan', 'check', 'draw', 'convert'])
def test_each_command_has_help(run, command):
    status, out, _ = run(f'{command} --help')
    assert status == 0
    assert '--vehicle-type' in out


def test_check_reports_the_counts_of_a_sound_roadmap(run):
    summary = "5 vertices, 8 edges (0 one-way), 0 stations; 15.0 m by 10.0 m in frame 'map'"
    assert run('check site.yaml --strict') == (0, f'site.yaml: {summary}\nFound no problems.\n', '')


@pytest.mark.parametrize(
    ('line', 'ok', 'kinds'),
    [
        ('spur.yaml', True, ['file', 'trap']),
        ('spur.yaml --strict', False, ['file', 'trap']),
        ('bare.yaml', False, ['file', 'no_lanes']),
        ('absent.yaml', False, ['unreadable']),
    ],
)
def test_check_fails_on_errors_and_when_strict_on_warnings(run, line, ok, kinds):
    status, out, err = run(f'check {line} --json')
    report = json.loads(out)
    assert (report['ok'], [finding['kind'] for finding in report['findings']]) == (ok, kinds)
    assert (status, err.count('\n')) == ((0, 0) if ok else (1, 1))
    assert run(f'check {line}')[0] == status


def test_check_says_where_in_json(run):
    report = json.loads(run('check spur.yaml --json')[1])
    assert report['counts'] == {'vertices': 3, 'edges': 3, 'one_way_edges': 1, 'stations': 0}
    trap = report['findings'][1]
    assert (trap['vertices'], trap['positions'], trap['edges']) == (['Süd'], [[5, 5]], [])


@pytest.mark.parametrize(('flag', 'shows_findings'), [('', True), ('--no-findings', False)])
def test_draw_shows_the_route_and_the_findings(run, flag, shows_findings):
    assert run(f'draw spur.yaml --out spur.svg --from a --to Süd {SLOW} {flag}')[0] == 0
    picture = Path('spur.svg').read_text(encoding='utf-8')
    assert 'fastest route: 13.1 s' in picture
    assert ('never leave' in picture) == shows_findings


@pytest.mark.parametrize('route', ['', '--from a --to b'])
def test_draw_marks_closed_edges_with_or_without_a_route(run, route):
    assert run(f'draw site.yaml --out ~site.svg --closed-edge b->c {route}')[0] == 0
    assert '1 closed edge' in Path('~site.svg').read_text(encoding='utf-8')


def test_a_place_is_found_however_its_accent_is_encoded(run):
    route = json.loads(run('plan spur.yaml --from a --to Su\u0308d --json')[1])
    assert route['vertices'][-1] == 'Süd'


@pytest.mark.parametrize('edge', ['Su\u0308d->Tür', 'Süd->Tu\u0308r', 'Bru\u0308cke'])
def test_an_edge_is_closed_however_its_accents_are_encoded(run, edge):
    Path('door.yaml').write_text(
        'vertices: {Süd: [0, 0], Tu\u0308r: [5, 0]}\nedges: [{from: Süd, to: Tür, id: Brücke}]',
        encoding='utf-8',
    )
    assert 'closed edges' in run(f'plan door.yaml --from Süd --to Tür --closed-edge {edge}')[2]
    assert run(f'draw door.yaml --out door.svg --closed-edge {edge}')[0] == 0


def test_convert_keeps_the_travel_time_and_overwrites_when_told(run):
    assert run('convert site.yaml --out spur.yaml --overwrite')[0] == 0
    before, after = (Planner(load_roadmap(name)) for name in ('site.yaml', 'spur.yaml'))
    assert after.plan('a', '-7').travel_time == before.plan('a', '-7').travel_time


def test_convert_onto_its_own_input_keeps_the_original_and_says_so(run):
    level = '{vertices: [[0, 0], [1, 0]], lanes: [[0, 1]]}'
    original = f'# two floors\nx-note: kept\nlevels: {{L1: {level}, L2: {level}}}\n'
    Path('floors.yaml').write_text(original)
    Path('link.yaml').symlink_to('floors.yaml')
    status, _, err = run('convert link.yaml --level L1 --out floors.yaml --overwrite')
    assert status == 0
    assert re.search(r"levels.*comments, 'x-' keys.*kept as floors.yaml.1.bak", err)
    assert 'floors.yaml.2.bak' in run('convert floors.yaml --out floors.yaml --overwrite')[2]
    assert Path('floors.yaml.1.bak').read_text() == original
    assert load_roadmap('floors.yaml').edge_count == 1


@pytest.mark.parametrize('command', ['plan site.yaml', 'draw site.yaml --out a.svg'])
@pytest.mark.parametrize('flag', ['--from', '--to'])
def test_a_second_start_or_goal_is_refused(run, command, flag):
    status, out, err = run(f'{command} {flag} c --from a --to a')
    assert (status, out) == (2, '')
    assert f"{flag}: is given twice, as 'c' and 'a'" in err


def test_a_setting_that_is_given_again_wins_with_a_warning(run):
    status, out, err = run(
        'plan site.yaml --from a --to b --to b --max-speed 5 --max-speed 1 --json'
    )
    assert (status, json.loads(out)['travel_time']) == (0, 10)
    assert err == 'warning: --max-speed is given twice, and only the last counts\n'


def test_convert_says_what_geojson_cannot_hold(run):
    Path('site.yaml').write_text(SITE.replace('[0, 0]', '{x: 0, y: 0, pivot: cw}'), 'utf-8')
    status, _, err = run('convert site.yaml --out graph --format geojson')
    assert status == 0
    assert 'pivot' in err
    assert json.loads(Path('graph').read_text('utf-8'))['type'] == 'FeatureCollection'


@needs_public_roadmaps
def test_check_finds_the_twin_vertices_in_nav2s_depot(run):
    [finding] = json.loads(run('check --json', PUBLIC_ROADMAPS / 'nav2/depot.geojson')[1])[
        'findings'
    ]
    assert (finding['kind'], finding['vertices']) == ('close_vertices', ['6', '33'])


WITHOUT_MATPLOTLIB = 'sys.modules["matplotlib"] = None'


@pytest.mark.parametrize('line', ['plan spur.yaml --from a --to Süd', 'check spur.yaml'])
def test_plan_and_check_need_no_matplotlib_or_unicode_and_warn_once(line):
    process = start(line, prelude=WITHOUT_MATPLOTLIB, env={'PYTHONIOENCODING': 'ascii'})
    status, out, err = finish(process)
    assert (status, (out + err).count('left out 1 self-loop')) == (0, 1)
    assert r'S\xfcd' in out


def test_draw_names_matplotlib_when_it_is_missing():
    status, _, err = finish(start('draw site.yaml --out site.png', prelude=WITHOUT_MATPLOTLIB))
    assert (status, err.count('\n')) == (1, 1)
    assert 'matplotlib' in err


def test_a_closed_pipe_ends_the_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    process = start('check site.yaml', stdout=writer)
    os.close(writer)
    assert finish(process) == (141, None, '')


@pytest.mark.skipif(not Path('/dev/full').exists(), reason='needs /dev/full')
def test_a_full_disk_is_one_message():
    with Path('/dev/full').open('w') as full:
        result = finish(start('check site.yaml', stdout=full))
    assert result == (1, None, 'error: the output: No space left on device\n')


def test_ctrl_c_is_one_message():
    # The signal comes as the roadmap is opened, so that no timing is involved.
    prelude = (
        'import signal\n'
        'signal.signal(signal.SIGINT, signal.default_int_handler)\n'
        'sys.addaudithook(lambda event, args: event == "open" and "site.yaml" in str(args[0]) '
        f'and signal.raise_signal({signal.SIGINT:d}))'
    )
    assert finish(start('check site.yaml', prelude=prelude)) == (130, '', 'error: interrupted\n')
