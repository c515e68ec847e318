import re

import pytest
from format_samples import REPOSITORY

from agv_turn_planner.common.geometry import MAX_COORDINATE
from agv_turn_planner.formats import native, native_curves
from agv_turn_planner.formats.syntax import limits
from agv_turn_planner.motion.nurbs import MAX_DEGREE
from agv_turn_planner.planner import MAX_VIA_POINTS
from agv_turn_planner.route import MAX_POSES

PAGE = (REPOSITORY / 'docs' / 'roadmaps.md').read_text(encoding='utf-8')
HOLDS_PAGE = (REPOSITORY / 'docs' / 'holds.md').read_text(encoding='utf-8')
EXAMPLES = re.findall(r'(?s)```yaml\n(.*?)```', PAGE + HOLDS_PAGE)


@pytest.mark.parametrize('example', EXAMPLES, ids=range(len(EXAMPLES)))
def test_each_example_loads_with_no_warning(load, example):
    roadmap = load(example)
    assert roadmap.edge_count
    assert roadmap.warnings == ()


def test_each_key_of_our_format_has_an_example():
    keys = {*native._TOP_KEYS, *native._VERTEX_KEYS, *native._EDGE_KEYS, *native_curves._NURBS_KEYS}
    assert keys <= set(re.findall(r'(\w+):', ''.join(EXAMPLES)))


def test_the_error_shown_is_the_error_given(refusal):
    error = refusal(
        'vertices:\n  dock: [0, 0]\n  scale: [1, 0]\n  dock: [2, 0]\n'
        "edges:\n  - [dock, scal]\n  - {from: scale, to: dock, max_speed: '0,5'}\n"
    )
    assert error.replace('site.txt', 'site.yaml') in PAGE


def test_the_table_of_limits_has_the_limits_in_force():
    table = PAGE.partition('## Limits')[2].strip().partition('\n\n')[0]
    shown = [re.search(r'\d[\d,.]*', row.split('|')[2])[0] for row in table.splitlines()[2:]]
    assert [float(number.replace(',', '')) for number in shown] == [
        limits.MAX_FILE_BYTES / 1e6,
        limits.MAX_NESTING,
        limits.MAX_BRACKETS,
        limits.MAX_ALIAS_CHARACTERS,
        MAX_COORDINATE,
        limits.MAX_ID_CHARACTERS,
        limits.MIN_SPEED,
        limits.MAX_TRAVEL_TIME,
        MAX_DEGREE,
        MAX_VIA_POINTS,
        MAX_POSES,
    ]
