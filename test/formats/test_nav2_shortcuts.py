"""The quick reading of a large graph gives what the full reading gives."""

import json
import random

import pytest
from format_samples import contents

from agv_turn_planner import RoadmapError
from agv_turn_planner.formats import loading, nav2

ODD_VALUES = [None, True, '', '007', '1.0', '٣', -1, 0, 9, 0.5, 1e9, 'x', [], [1], {}, {'a': 1}]
ODD_KEYS = [
    *('id', 'ID', 'startid', 'Start Id', 'endid', 'frame', 'name', 'Name', 'cost', 'bbox'),
    *(
        'metadata',
        'speed_limit',
        'abs_speed_limit',
        'is_door',
        'one_way',
        'type',
        'Type',
        'coordinates',
    ),
]


def ring(metadata):
    def feature(properties, shape, coordinates):
        properties |= {'metadata': dict(metadata)} if metadata else {}
        return {'properties': properties, 'geometry': {'type': shape, 'coordinates': coordinates}}

    points = [feature({'id': n, 'frame': 'map'}, 'Point', [n, n * n]) for n in range(3)]
    ids = ({'id': 5 + n, 'startid': n, 'endid': (n + 1) % 3} for n in range(3))
    return points + [feature(each, 'LineString', []) for each in ids]


def odd_graph(seed):
    """Return a ring with the same odd key in some features, not always with the same value."""
    choices = random.Random(seed)
    features = ring(choices.choice([{}, {'name': 'a'}, {'speed_limit': 50, 'abs_time_taken': 9}]))
    part, key, value = choices.randrange(4), choices.choice(ODD_KEYS), choices.choice(ODD_VALUES)
    for feature in choices.sample(features, choices.randint(1, 4)):
        properties, geometry = feature['properties'], feature['geometry']
        mapping = [feature, properties, properties.get('metadata', properties), geometry][part]
        mapping[key] = choices.choice([value, choices.choice(ODD_VALUES)])
        if choices.random() < 0.1:
            geometry['coordinates'] = [choices.choice(ODD_VALUES), 2]
    return json.dumps({'features': features})


def outcome(load, text):
    try:
        roadmap = load(text)
    except RoadmapError as error:
        return str(error)
    return contents(roadmap), roadmap.warnings


def test_no_shortcut_changes_a_roadmap_a_warning_or_a_refusal(load, monkeypatch):
    texts = [odd_graph(seed) for seed in range(500)]
    quick = [outcome(load, text) for text in texts]
    monkeypatch.setattr(loading, 'without_drawing', lambda mapping: mapping)
    monkeypatch.setattr(nav2, 'read_lines', lambda lines, _, read: list(map(read, lines)))
    assert quick == [outcome(load, text) for text in texts]
    assert 100 < sum(isinstance(each, str) for each in quick) < 400


@pytest.mark.parametrize('metadata', [{}, {'abs_speed_limit': 0.5}])
def test_of_lines_that_are_alike_only_the_first_is_read_in_full(load, monkeypatch, metadata):
    read, read_edge = [], nav2._read_edge
    monkeypatch.setattr(nav2, '_read_edge', lambda *line: read.append(line) or read_edge(*line))
    assert load(json.dumps({'features': ring(metadata)})).edge_count == 3
    assert len(read) == 1
