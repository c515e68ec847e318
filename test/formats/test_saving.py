import json
import os

import pytest
import yaml
from format_samples import SAMPLES, contents

from agv_turn_planner import RoadmapError, load_roadmap, save_roadmap
from agv_turn_planner.formats import saving
from agv_turn_planner.roadmap import Edge, Roadmap, Vertex


def pair(first='a', second='b', **edge):
    return Roadmap([Vertex(first, 0, 0), Vertex(second, 1, 0)], [Edge(first, second, **edge)])


@pytest.mark.parametrize('name', SAMPLES)
def test_our_yaml_holds_all_of_any_format(load, tmp_path, name):
    roadmap = load(SAMPLES[name])
    assert save_roadmap(roadmap, tmp_path / 'out.YML') == []
    assert contents(load_roadmap(tmp_path / 'out.YML')) == contents(roadmap)


def test_our_yaml_is_written_as_a_person_would(load, tmp_path):
    save_roadmap(load(SAMPLES['site.yaml']), tmp_path / 'out', file_format='yaml')
    lines = (tmp_path / 'out').read_text(encoding='utf-8').splitlines()
    assert '  küche: [-1000.0, 3.0]' in lines
    assert '  - [dock, a]' in lines
    assert '  - {from: a, to: b, bidirectional: true, max_speed: 0.5}' in lines


@pytest.mark.parametrize('name', SAMPLES)
def test_our_yaml_does_not_load_when_cut_short_anywhere(load, refusal, tmp_path, name):
    save_roadmap(load(SAMPLES[name]), tmp_path / 'out.yaml')
    whole = (tmp_path / 'out.yaml').read_bytes().rstrip()
    assert all(refusal(whole[:length]) for length in range(len(whole)))


def test_a_name_that_ends_in_a_slash_is_not_taken_for_a_file(tmp_path):
    with pytest.raises(RoadmapError, match='this is a folder'):
        save_roadmap(pair(), f'{tmp_path}/new/', file_format='yaml')
    assert list(tmp_path.iterdir()) == []


def test_other_yaml_readers_get_the_same_ids(tmp_path):
    save_roadmap(pair('no', '010'), tmp_path / 'out.yaml')
    assert yaml.safe_load((tmp_path / 'out.yaml').read_text())['edges'] == [['no', '010']]


def test_a_nav2_graph_survives_as_geojson(load, tmp_path):
    roadmap = load(SAMPLES['graph.geojson'])
    assert save_roadmap(roadmap, tmp_path / 'out.geojson') == []
    assert contents(load_roadmap(tmp_path / 'out.geojson')) == contents(roadmap)


def test_geojson_keeps_numeric_ids_and_numbers_the_rest(tmp_path):
    save_roadmap(pair('dock', '0', id='lane', speed_factor=0.25), tmp_path / 'out.json')
    features = json.loads((tmp_path / 'out.json').read_text())['features']
    assert [feature['properties'] for feature in features] == [
        {'id': 1, 'frame': 'map', 'metadata': {'name': 'dock'}},
        {'id': 0, 'frame': 'map'},
        {'id': 2, 'startid': 1, 'endid': 0, 'metadata': {'speed_limit': 25}},
    ]


@pytest.mark.parametrize(
    ('vertex', 'station'), [('dock', '0'), ('null', 'None'), ('None', '~'), ('010', 'null')]
)
def test_in_geojson_each_name_still_means_its_place(tmp_path, vertex, station):
    lane = pair(vertex, '11')
    roadmap = Roadmap(lane.vertices(), lane.edges(), stations={station: ['11']})
    save_roadmap(roadmap, tmp_path / 'out.geojson')
    again = load_roadmap(tmp_path / 'out.geojson')
    assert (again.find_vertices(vertex), again.find_vertices(station)) == ([0], [1])
    assert again.warnings == ()


def test_geojson_says_what_it_cannot_hold(load, tmp_path):
    assert save_roadmap(load(SAMPLES['site.yaml']), tmp_path / 'out.geojson') == [
        "vertex ids that are not numbers moved to 'metadata.name' (4)",
        'left out stations, since a Nav2 vertex has one name (1)',
        'left out the pivot rules of vertices (1)',
        'left out the pivot rules of edges (1)',
    ]
    losses = save_roadmap(pair('1', '2', id='lane'), tmp_path / 'other.geojson')
    assert losses == ['edge ids that are not numbers became numbers (1)']


def test_a_file_is_overwritten_only_when_asked(tmp_path):
    target, link = tmp_path / 'out.yaml', tmp_path / 'link.yaml'
    target.write_text('mine')
    target.chmod(0o640)
    link.symlink_to(target)
    with pytest.raises(RoadmapError, match='the file exists'):
        save_roadmap(pair(), link)
    assert target.read_text() == 'mine'
    save_roadmap(pair(), link, overwrite=True)
    assert load_roadmap(target).ids == ('a', 'b')
    assert link.is_symlink()
    assert target.stat().st_mode & 0o777 == 0o640


def test_a_new_file_gets_the_usual_permissions(tmp_path):
    (tmp_path / 'usual').touch()
    save_roadmap(pair(), tmp_path / 'out.yaml')
    assert (tmp_path / 'out.yaml').stat().st_mode == (tmp_path / 'usual').stat().st_mode


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(28, 'No space left on device')

    monkeypatch.setattr(os, 'fsync', fail)
    (tmp_path / 'out.yaml').write_text('mine')
    with pytest.raises(RoadmapError, match='cannot write the file: No space'):
        save_roadmap(pair(), tmp_path / 'out.yaml', overwrite=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ['mine']


@pytest.mark.parametrize(
    ('roadmap', 'name', 'file_format', 'message'),
    [
        (pair(), 'out.txt', None, 'cannot tell which format'),
        (pair(), 'out.yaml', 'lif', "cannot write the format 'lif'"),
        (pair(), 'none/out.yaml', None, 'there is no folder'),
        (pair(), '.', 'yaml', 'this is a folder'),
        (pair(''), 'out.yaml', None, 'needs 1 to 256 characters'),
        (pair(max_speed=1e-9), 'out.yaml', None, 'a->b is too slow'),
        (Roadmap([Vertex('a', 0, 0)], []), 'out.geojson', None, 'no edges'),
        (pair('a' * 256), 'out.yaml', None, 'size limit'),
    ],
)
def test_a_refusal_leaves_nothing(tmp_path, monkeypatch, roadmap, name, file_format, message):
    monkeypatch.setattr(saving, 'MAX_FILE_BYTES', 500)
    with pytest.raises(RoadmapError, match=message):
        save_roadmap(roadmap, tmp_path / name, file_format=file_format, overwrite=True)
    assert list(tmp_path.iterdir()) == []
