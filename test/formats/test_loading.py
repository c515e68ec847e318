import gc
import logging
import os
from pathlib import Path

import pytest
from format_samples import SAMPLES, contents, edited, only_warning

from agv_turn_planner import RoadmapError, load_roadmap

each_format = pytest.mark.parametrize('text', SAMPLES.values(), ids=SAMPLES)


@each_format
@pytest.mark.parametrize('mark', ['', '\ufeff'])
@pytest.mark.parametrize('encoding', ['utf-8', 'utf-16-le', 'utf-16-be', 'utf-32-le', 'utf-32-be'])
def test_any_unicode_encoding_gives_the_same_roadmap(load, text, mark, encoding):
    roadmap = load((mark + text).encode(encoding))
    assert contents(roadmap) == contents(load(text))
    assert roadmap.warnings == ()


@each_format
@pytest.mark.parametrize('ending', ['\r\n', '\r', '  \n\n'])
def test_any_line_ending_gives_the_same_roadmap(load, text, ending):
    assert contents(load(text.replace('\n', ending) + '\x1a')) == contents(load(text))


@each_format
def test_windows_1252_is_read_with_a_warning(load, text):
    roadmap = load(text.encode('cp1252'))
    assert contents(roadmap) == contents(load(text))
    assert 'Windows-1252' in only_warning(roadmap)


@pytest.mark.parametrize('encoding', ['utf-16-le', 'utf-16-be'])
def test_utf_16_with_no_mark_may_start_with_a_comment_in_any_script(load, encoding):
    assert load(('#倉庫\n' + SAMPLES['site.yaml']).encode(encoding)).vertex_count == 4


def test_one_stray_byte_does_not_spoil_the_other_names(load):
    assert 'küche' in load(SAMPLES['site.yaml'].encode() + b'# caf\xe9 \x81').ids


@pytest.mark.usefixtures('either_parser')
@pytest.mark.parametrize(
    ('content', 'message'),
    [
        ('', 'the file is empty'),
        ('# to do\n---\n', 'the file is empty'),
        ('image: a.pgm\nresolution: 0.05\n', 'occupancy map'),
        ('/**:\n  ros__parameters: {roadmap: a.yaml}', 'ROS parameter file'),
        ('robot:\n  planner:\n    ros__parameters: {}', 'ROS parameter file'),
        ('image: a.pgm\nresolution: 0.05\n', 'this is a Nav2 map.yaml'),
        ('{"header": {"mapType": "2D-Map"}}', 'SEER Robokit map (.smap)'),
        ('{"header": {}, "advancedPointList": [{}]}', 'SEER Robokit map (.smap)'),
        ('name: farm\npointset: farm\nnodes: []', 'topological_navigation map (tmap2)'),
        ('nodes:\n- meta: {}\n  node: {edges: []}', 'topological_navigation map (tmap2)'),
        ('- meta: {}\n  node: {edges: []}', 'topological_navigation map (tmap)'),
        ('{"headerId": 1, "orderId": "a", "nodes": [], "edges": []}', 'this is a VDA 5050 order'),
        ('{"headerId": 1, "serialNumber": "7", "nodeStates": []}', 'a VDA 5050 message'),
        ('rmf_fleet: {name: tugs}', "fleet adapter's configuration"),
        ('<?xml version="1.0"?>\n<robot name="a"><link name="b"/></robot>', 'this is a URDF'),
        ('<robot><xacro:include filename="a.xacro"/></robot>', 'this is a URDF'),
        ('<svg/>', "root element is 'svg'"),
        ('<model><name>shelf</name></model>', 'not an openTCS plant model'),
        ('<!DOCTYPE html>\n<html><br>', 'a web page'),
        ('type octile\nheight 1\nwidth 2\nmap\n@.', 'Moving AI grid map'),
        ('x,y\n1,2\n', 'not a roadmap'),
        ('{"name": "shelf"}', "(LIF), but this file has 'name'"),
        ('version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 12\n', 'Git LFS pointer'),
        (' \n\t\n', 'the file is empty'),
        (b'P5\n2 1\n255\n\0\xfe', 'not a text file'),
        (b'PK\3\4\0\0', 'not a text file'),
        (b'\xff\xfea\0b', 'starts as UTF-16LE'),
        ('{"a": "表"}'.encode('cp932'), 'is not UTF-8'),
        ('a:\n\tb: 1', 'line 2: not valid YAML'),
        ('a:\n\tb: 1', 'use spaces, not tabs'),
        ('```yaml\na: 1\n```', 'remove the ```'),
        ('a: [1, 2\nb: 3', 'from line 1; look for a missing comma or bracket'),
        ("a: 'b\n", 'missing quote'),
        ('a:\n  b: 1\n c: 2', 'check the indentation'),
        ('a: 1\n<<<<<<< HEAD\nb: 1\n=======\nb: 2\n>>>>>>> main\n', 'merge conflict'),
        ('a: 1\nb: \a', r"line 2: YAML does not allow the character '\x07'"),
        ('a: 1\n---\nb: 1', 'line 3: a second document'),
        ('[a, b]: 1', 'the first key is empty, a list or a mapping'),
        ('a: &slow 1\nb: *slo', "'*slo' has no complete anchor before it (did you mean 'slow'?)"),
        ('a: &a [*a]', 'no complete anchor'),
        ('a: {<<: 1}', 'merges mappings only'),
        ('a: {<<: {}, <<: {}}', 'given twice'),
        ('a: !include b.yaml', "the YAML tag '!include' is not supported"),
    ],
)
def test_what_is_no_roadmap_is_refused_as_what_it_is(refusal, content, message):
    assert message in refusal(content)


def test_a_path_that_is_no_file_is_refused_as_what_it_is(tmp_path):
    os.mkfifo(tmp_path / 'pipe')
    for path, message in [
        ('', 'no roadmap file was given'),
        (tmp_path, 'this is a folder'),
        (tmp_path / 'pipe', 'this is a pipe'),
        (tmp_path / 'pipe' / 'a', 'cannot read the file'),
        ('~nobody-of-this-name.yaml', f'no such file (looked for {Path.cwd()}'),
        ('a\0', 'not a valid path'),
    ]:
        with pytest.raises(RoadmapError) as raised:
            load_roadmap(path)
        assert message in str(raised.value)


def test_a_path_may_hold_spaces_and_a_tilde(tmp_path, monkeypatch):
    monkeypatch.setenv('HOME', str(tmp_path))
    (tmp_path / 'my site').write_bytes(SAMPLES['site.yaml'].encode())
    assert load_roadmap('~/my site', level='', vehicle_type='').vertex_count == 4


@pytest.mark.parametrize('name', ['site.yaml', 'graph.geojson', 'nav_graph.yaml', 'plant.xml'])
def test_a_choice_that_the_format_lacks_is_warned_of(load, name):
    assert "vehicle_type 'tug' is not used" in only_warning(load(SAMPLES[name], vehicle_type='tug'))


def test_each_warning_is_logged_once_with_the_files_name(load, caplog, tmp_path):
    roadmap = load(edited('site.yaml', 'version', 'verison'))
    assert caplog.record_tuples == [
        ('agv_turn_planner', logging.WARNING, f'{tmp_path}/site.txt: {only_warning(roadmap)}')
    ]


def test_the_garbage_collector_is_left_as_it_was(load, refusal):
    refusal('')
    assert gc.isenabled()
    gc.disable()
    try:
        load(SAMPLES['site.yaml'])
        assert not gc.isenabled()
    finally:
        gc.enable()


@pytest.mark.parametrize(
    ('name', 'before', 'field'),
    [
        ('nav_graph.yaml', 'name: dock', '{}: {}, '),
        ('nav_graph.yaml', 'speed_limit: 0.5', '{}: {}, '),
        ('graph.geojson', '"id": 1}', '"{}": {}, '),
        ('graph.geojson', '"name": "küche"', '"{}": {}, '),
        ('graph.geojson', '"startid": 1', '"{}": {}, '),
        ('graph.geojson', '"speed_limit"', '"{}": {}, '),
        ('layout.json', '"nodeId": "B"', '"{}": {}, '),
        ('layout.json', '"theta"', '"{}": {}, '),
        ('layout.json', '"edgeId": "BC"', '"{}": {}, '),
        ('layout.json', '"maxSpeed"', '"{}": {}, '),
        ('plant.xml', 'name="B"', '{}="{}" '),
        ('plant.xml', 'name="bend"', '{}="{}" '),
        ('plant.xml', '<pathLayout connectionType="DIRECT"/>', '<property name="{}" value="{}"/>'),
    ],
)
def test_a_key_that_speaks_of_a_door_or_a_lift_is_warned_of(load, name, before, field):
    def warnings(key, value='true'):
        return load(edited(name, before, field.format(key, value) + before)).warnings

    for key in ('is_door', 'isLift', 'main_door_id', 'ELEVATOR'):
        [warning] = warnings(key)
        assert f'{key!r} is not used: no door or lift' in warning
    assert warnings('is_door', 'false') == warnings('outdoor') == warnings('forklift') == ()
