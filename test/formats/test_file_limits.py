from unittest.mock import patch

import pytest
from format_samples import SAMPLES, edited

from agv_turn_planner import RoadmapError, load_roadmap
from agv_turn_planner.formats import loading, native_curves
from agv_turn_planner.formats.syntax import json_tree, limits
from agv_turn_planner.motion import shapes

pytestmark = pytest.mark.usefixtures('either_parser')


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    with (tmp_path / 'huge').open('wb') as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(RoadmapError, match='size limit of 200 MB'):
        load_roadmap(tmp_path / 'huge')


@pytest.mark.parametrize('start', ['{"a":', '/* " */ {"a":', '{"a": [', '[', '- ', '{a: '])
def test_endless_nesting_is_refused(refusal, start):
    assert 'nested past the limit of 64' in refusal(start * 100_000)


@pytest.mark.parametrize(('name', 'key'), [('site.yaml', 'version: 1'), ('layout.json', '"meta')])
def test_nesting_is_allowed_up_to_the_limit(load, refusal, name, key):
    def nested(depth):
        end = ',' if name.endswith('json') else '\n'
        return edited(name, key, f'"x-deep": {"[" * (depth - 1)}{"]" * (depth - 1)}{end}{key}')

    assert load(nested(limits.MAX_NESTING)).edge_count
    assert 'nested' in refusal(nested(limits.MAX_NESTING + 1))


@pytest.mark.parametrize('chunk', [1, 2, 3, 1000])
def test_brackets_in_json_strings_are_not_nesting(load, refusal, monkeypatch, chunk):
    monkeypatch.setattr(json_tree, '_CHUNK', chunk)
    assert load(edited('graph.geojson', 'küche', r'\\\"' + '[' * 70)).edge_count == 3
    assert 'nested' in refusal(r'{"a": "\\", "b": ' + '[' * 70)


def test_colons_and_quotes_in_json_strings_hide_no_repeated_key(refusal):
    repeated = r'"id": 1, "": "", "a:": "\\", "b": "\":", "id": 1}'
    assert 'id: is given more than once' in refusal(edited('graph.geojson', '"id": 1}', repeated))


@pytest.mark.parametrize('shape', ['[{}]', '{{<<: [{}]}}'])
def test_aliases_that_multiply_are_refused(refusal, shape):
    text = 'a0: &a0 {x: 1}\n' + ''.join(
        f'a{n + 1}: &a{n + 1} {shape.format(", ".join([f"*a{n}"] * 9))}\n' for n in range(30)
    )
    assert 'aliases expand past the limit' in refusal(text + SAMPLES['site.yaml'])


def test_a_tag_runs_no_code(refusal, tmp_path):
    folder = tmp_path / 'made'
    assert 'tag' in refusal(f'vertices: !!python/object/apply:os.mkdir [{folder}]')
    assert not folder.exists()


@pytest.mark.parametrize('name', SAMPLES)
def test_coordinates_have_a_range(load, refusal, name):
    old, exponent = ('4500', 11) if name == 'plant.xml' else ('4.5', 8)  # openTCS has millimetres
    assert load(edited(name, old, f'-1e{exponent}')).positions.min() == -1e8
    assert 'past the limit' in refusal(edited(name, old, f'1.1e{exponent}'))


def test_ids_have_a_length(refusal):
    assert 'longer than the limit of 256' in refusal(edited('site.yaml', 'charger', 'c' * 257))


def test_a_curve_that_an_alias_repeats_is_worked_out_once(load):
    text = (
        'x-bend: &bend {degree: 2, points: [[0, 0], [3, 0], [3, 4], [6, 4]]}\n'
        'vertices: {a: [0, 0], b: [6, 4]}\nedges:\n'
    ) + '  - {from: a, to: b, curve: *bend, bidirectional: true}\n' * 50
    with (
        patch.object(shapes, 'sample', wraps=shapes.sample) as sample,
        patch.object(native_curves, '_points', wraps=native_curves._points) as read,
        patch.object(
            native_curves, 'split_at_corners', wraps=native_curves.split_at_corners
        ) as cut,
    ):
        assert len(load(text).curves) == 100
    # It is sampled to check it, and then for each direction.
    assert (read.call_count, cut.call_count, sample.call_count) == (1, 1, 3)


@pytest.mark.parametrize(('start', 'item'), [('<model>', '<x/>'), ('{"a": [', '{},'), ('[', '[],')])
def test_too_many_tags_or_brackets_are_refused_before_parsing(refusal, monkeypatch, start, item):
    monkeypatch.setattr(loading, 'MAX_BRACKETS', 1000)
    assert 'past the limit of 1,000 lists, mappings and tags' in refusal(start + item * 1000)


def test_running_out_of_memory_is_one_message(refusal):
    with patch.object(loading.xml_tree, 'parse', side_effect=MemoryError):
        assert refusal('<model/>') == 'site.txt: there is not enough memory to read this file'
