import pytest
import yaml
from format_samples import SAMPLES, contents, edited

from agv_turn_planner import RoadmapError, load_roadmap
from agv_turn_planner.formats import yaml_prescan
from agv_turn_planner.formats.syntax import json_tree, limits, yaml_tree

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


@pytest.mark.parametrize('chunk', [1, 2, 3, 1000])
def test_colons_and_quotes_in_json_strings_hide_no_repeated_key(refusal, monkeypatch, chunk):
    monkeypatch.setattr(json_tree, '_CHUNK', chunk)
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


@pytest.fixture
def parsed(monkeypatch):
    """Treat any text as large, and collect the number of filled lines in each that is parsed."""
    sizes, events = [], yaml_tree._events

    def counting(text):
        sizes.append(len(list(filter(None, text.splitlines()))))
        return events(text)

    monkeypatch.setattr(yaml_tree, '_events', counting)
    monkeypatch.setattr(yaml_prescan, '_QUICKLY_PARSED', 0)
    monkeypatch.setattr(yaml_prescan, '_LARGEST_SHARE', 1)
    return sizes


def long_site(vertex='  v{0}: [{0}, 0]\n', middle='', end=''):
    half = ''.join(map(vertex.format, range(100))), ''.join(map(vertex.format, range(100, 200)))
    edges = ''.join(f'  - {{from: v{n}, to: v{n + 1}}}  # lane\n' for n in range(199))
    return f'vertices:\n{middle.join(half)}edges:\n{edges}{end}'


BLOCK_VERTEX = "- id: 'v{0}'\n  x: {0}\n  y: 0\n"
BOMB = 'a0: &a0 [1]\n' + ''.join(f'a{n + 1}: &a{n + 1} [{f"*a{n}, " * 9}]\n' for n in range(9))


@pytest.mark.parametrize(
    ('text', 'message'),
    [
        (long_site(end='  - ' + '[' * 70 + ']' * 70), 'line 402: lists and mappings are nested'),
        (long_site(middle='  z:\n    ' + '- ' * 70 + '1\n'), 'line 103: lists and mappings'),
        (long_site(end=BOMB), 'line 409: aliases expand past'),
        (long_site(middle='  z: [0, -2e8]\n'), 'line 102: -2e+08 is past the limit'),
        (long_site(BLOCK_VERTEX, '- id: z\n  y: 0\n  x: 200000000\n'), 'line 304: 2e+08 is past'),
    ],
    ids=['brackets', 'dashes', 'aliases', 'pair', 'block'],
)
def test_a_limit_far_into_a_file_is_found_without_parsing_the_rest(refusal, parsed, text, message):
    assert message in refusal(text)
    assert max(parsed) < 20


def test_a_large_file_in_the_wrong_unit_is_refused_by_its_first_coordinate(
    refusal, parsed, monkeypatch
):
    monkeypatch.setattr(yaml_prescan, '_MOST_SUSPECTS', 3)
    assert 'line 2: 1e+12 is past the limit' in refusal(long_site('  v{0}: [1e12, {0}]\n'))
    assert max(parsed) < 20


@pytest.mark.parametrize(
    'end',
    [
        'x-note: |\n  - a\n  - b\n  - DEEP\n',
        "x-note: '\n  - a\n  - b\n  - DEEP'\n",
        "x-notes:\n- it's: 'a\n- b\n- DEEP'\n",
        'x-note:\n  some words\n  - DEEP\n',
        '  - [v0, v2]  # DEEP\n',
        '  - {from: v0, to: v2, id: 123456789012, travel_time: 2e8}\n',
    ],
)
def test_what_only_looks_past_a_limit_is_read(load, parsed, end):
    assert load(long_site(end=end.replace('DEEP', '[' * 70))).vertex_count == 200
    assert len(parsed) == 2


def test_a_merged_coordinate_that_is_overridden_does_not_count(load, parsed):
    text = long_site(middle='  z:\n    <<: {x: 2e8}\n    x: 1\n    y: 1\n')
    assert load(text).vertex_count == 201


@pytest.mark.parametrize('name', ['site.yaml', 'nav_graph.yaml'])
@pytest.mark.parametrize('flow', [None, False])
def test_the_outline_refuses_no_sound_file(load, parsed, name, flow):
    text = yaml.safe_dump(yaml.safe_load(SAMPLES[name]), default_flow_style=flow, sort_keys=False)
    assert contents(load(text)) == contents(load(SAMPLES[name]))
