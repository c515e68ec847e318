"""smooth, generate and times, the tables of places that they read, and kinks in `check`."""

import csv
import math
import shlex
from pathlib import Path

import numpy as np
import pytest
from body_check import floor_of
from PIL import Image
from sketches import sketch

from agv_turn_planner import (
    Planner,
    RoadmapError,
    Vehicle,
    load_map,
    load_roadmap,
    save_roadmap,
    smooth_roadmap,
)
from agv_turn_planner.checks import check_roadmap
from agv_turn_planner.cli import main
from agv_turn_planner.formats.places import load_places

CONFIG = Path(__file__).parents[2] / 'config'
HEAVY = Vehicle(1.5, 1.0, max_acceleration=0.5, max_rotation_acceleration=1.0)
GENERATE = 'generate --map map.yaml --robot-radius 0.4 --max-acceleration 0.5 --out new.yaml'


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    cells = floor_of([(-1, -1, 7, 1), (5, -1, 7, 7)], size=(10, 10), origin=(-2, -2)).map.cells
    Image.fromarray(np.uint8(254 * (cells[::-1] == 0))).save('map.png')
    Path('map.yaml').write_text(
        'image: map.png\nresolution: 0.05\norigin: [-2, -2, 0]\nnegate: 0\n'
        'occupied_thresh: 0.65\nfree_thresh: 0.196\n'
    )
    save_roadmap(sketch('A-B B-C', A=(0, 0), B=(6, 0), C=(6, 6)), 'site.yaml')
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())


def test_generate_writes_a_roadmap_and_a_picture_and_overwrites_neither(run):
    line = f'{GENERATE} --place dock=0,-0.1,180deg --place press=6,6'
    status, out, errors = run(line)
    assert (status, errors) == (0, '')
    assert 'Mean of 2 trips between 2 places: ' in out
    assert load_places('new.yaml') == {'dock': (0, -0.1, math.pi), 'press': (6, 6)}
    assert 'new.yaml: the file exists' in run(line)[2]
    Path('new.yaml').unlink()
    assert 'new_lanes.png: the file exists' in run(line)[2]


@pytest.mark.parametrize(
    ('line', 'message'),
    [
        (f'{GENERATE} --place a=0,0 --place b=2,3', "the place 'b' at (2, 3) is inside a wall"),
        (f'{GENERATE} --place a=0,0 --place a=6,3', "the place 'a' is given twice"),
        (f'{GENERATE} --place a', '--place a needs a position'),
        ('generate --out new.yaml', 'give the --map'),
        ('generate --map map.yaml --out map.yaml --overwrite', 'that is the --map'),
        ('smooth site.yaml --out site.yaml', 'the file exists'),
        ('smooth site.yaml --out nowhere/new.yaml', 'there is no folder'),
        ('times site.yaml --place A --place Z', "no place called 'Z'"),
        ('times site.yaml --out site.yaml --overwrite', 'that is the roadmap'),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(run, line, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, errors = run(line)
    assert status == 1
    assert message in errors
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_smooth_gives_the_mean_trip_before_and_after(run):
    flags = '--place A --place C --max-speed 1 --max-rotation-speed 0.5 --map map.yaml'
    _, out, _ = run(f'smooth site.yaml --out new.yaml {flags} --robot-radius 0.4 --picture a.svg')
    after = Planner(load_roadmap('new.yaml'), Vehicle(1, 0.5)).plan('A', 'C').travel_time
    assert f'{12 + math.pi:.1f} s before, {after:.1f} s after' in out
    assert after < 12
    assert Path('a.svg').exists()


def test_times_sets_off_as_the_agv_arrives(run):
    _, out, _ = run('times site.yaml --csv --max-speed 1 --max-rotation-speed 0.5')
    # At A it must turn round. At B it has come from A or from C: a half turn, or a quarter.
    assert out.splitlines()[:3] == ['from,A,B,C', 'A,0.00,12.28,21.42', 'B,10.71,0.00,10.71']


def test_times_sets_off_with_a_given_yaw_and_keeps_names_as_text(run):
    run('times site.yaml --place =1+1=0,0,0 --place b=3,0 --max-speed 1 --out times.csv')
    heading, first, _ = csv.reader(Path('times.csv').read_text().splitlines())
    assert (heading, first) == (['from', "'=1+1", 'b'], ["'=1+1", '0.00', '3.00'])


def test_times_warns_of_trips_with_no_route(run):
    save_roadmap(sketch('A>B', A=(0, 0), B=(6, 0)), 'one_way.yaml')
    status, out, errors = run('times one_way.yaml')
    assert (status, out.split()[-6:]) == (0, ['A', '0.0', '3.0', 'B', '-', '0.0'])
    assert "no route for 1 trip, the first from 'B' to 'A'" in errors


@pytest.mark.parametrize(
    'text',
    [
        'name,x,y,yaw\ndock,1.5,-2,90deg\n"bay 1",3,4,\n',
        'dock\t1.5\t-2\t90°\nbay 1\t3\t4\n',
        '\ufeffsep=;\r\nOur site\r\n\r\nX [mm];Y [mm];Station;Heading (deg)\r\n'
        '1500;-2000;dock;90,0\r\n;;;\r\n3000;4000;bay 1;\r\n',
        '# by hand\nid  name  x  y  yaw\n1  dock  1.5  \N{MINUS SIGN}2  90deg\n2  "bay 1"  3  4\n',
    ],
)
def test_a_table_of_places_is_read_as_people_save_it(tmp_path, text):
    (tmp_path / 'places.csv').write_bytes(text.encode())
    places = load_places(tmp_path / 'places.csv')
    assert places == {'dock': pytest.approx((1.5, -2, math.pi / 2)), 'bay 1': (3, 4)}


@pytest.mark.parametrize(
    ('text', 'message'),
    [
        ('name,x,y\ndock,1,5,2', 'line 2: has over 3 values'),
        ('name,x,y,yaw\ndock,1,2,90', 'line 2: a yaw of 90 is over a full turn'),
        ('name,x,y\na,1,2\na,3,4', "line 3: 'a' is listed twice"),
        ('name,x (ft),y (ft)\na,1,2', "line 2: x is in 'ft'"),
        ('name;x (mm);y (mm)\na;1,200;2', 'may be thousands or a fraction'),
        ('name,x,y\na,1', "line 2: y should be a number, not ''"),
        ('name,x,y\n', 'lists no places'),
    ],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, text, message):
    (tmp_path / 'places.csv').write_text(text)
    with pytest.raises(RoadmapError, match=message):
        load_places(tmp_path / 'places.csv')


def spliced(aside, before, after):
    places = {'W': (-10, 0), 'A': (-before, 0), 'S': (0, aside), 'B': (after, 0), 'E': (10, 0)}
    return sketch('W-A A-S S-B B-E', **places)


@pytest.mark.parametrize(('before', 'after', 'pivots'), [(0.8, 0.8, 1), (0.4, 3, 2), (0.3, 0.3, 3)])
def test_a_station_off_its_lane_is_a_kink_with_its_cost(before, after, pivots):
    kinked, straight = spliced(0.05, before, after), spliced(0.0, before, after)
    slow, quick = (Planner(each, HEAVY).plan('W', 'E') for each in (kinked, straight))
    [finding] = check_roadmap(kinked, HEAVY)
    assert len(slow.pivots) == len(finding.vertices) == pivots
    assert finding.message.startswith('1 kink ')
    seconds = float(finding.message.split(' s a trip')[0].split()[-1])
    assert seconds == pytest.approx(slow.travel_time - quick.travel_time, abs=0.2)
    assert check_roadmap(smooth_roadmap(kinked, HEAVY), HEAVY) == []


def test_a_bend_that_is_driven_through_or_meant_is_no_kink():
    assert check_roadmap(spliced(0.05, 2, 2), HEAVY) == check_roadmap(spliced(1, 4, 4), HEAVY) == []


def test_the_example_roadmap_and_places_fit_the_example_map():
    floor, body = load_map(CONFIG / 'maps/warehouse.yaml'), Vehicle(footprint='1.2x0.8')
    assert check_roadmap(load_roadmap(CONFIG / 'roadmaps/warehouse.yaml'), body, floor) == []
    places = load_places(CONFIG / 'maps/warehouse_places.csv').values()
    assert min(floor.clearance(place[:2], 1.0) for place in places) == 1.0
