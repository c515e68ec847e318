"""`number` keeps what Nav2's messages mean, however the file is edited."""

import pytest

from agv_turn_planner import load_roadmap
from agv_turn_planner.cli import main
from agv_turn_planner.formats import nav2_ids

SITE = """
edges:
  - {from: a, to: b, bidirectional: true}
  - {from: b, to: '1', id: 4}
vertices:
  a: {x: 0, y: 0, yaw: 1}
  b: [5, 0]
  '1': [5, 5]
"""


def meanings(roadmap):
    numbers, edges = nav2_ids(roadmap), map(roadmap.edge_name, range(roadmap.edge_count))
    return {
        *zip(numbers.vertices, roadmap.ids, strict=True),
        *zip(numbers.edges, edges, strict=True),
    }


def test_fixed_numbers_outlast_a_new_vertex_and_lane(load, tmp_path):
    def grown(text):
        text = text.replace('edges:\n', 'edges:\n  - [new, a]\n')
        return load(text.replace('  a:', '  new: [9, 9]\n  a:'))

    before, out = meanings(load(SITE)), tmp_path / 'fixed.yaml'
    assert main(['convert', str(tmp_path / 'site.txt'), '--fix-numbers', '--out', str(out)]) == 0
    assert meanings(load_roadmap(out)) == before
    assert load_roadmap(out).yaws == {0: 1}
    assert not before < meanings(grown(SITE))
    after = meanings(grown(out.read_text()))
    assert before < after
    assert len({number for number, _ in after}) == len(after)


@pytest.mark.parametrize(
    ('old', 'new', 'message'),
    [
        ('yaw: 1', 'number: 1', "vertex '1' and vertex 'a' both have the number 1"),
        ('true', 'true, number: 4', "and the lane between 'a' and 'b' both have the number 4"),
        ('yaw: 1', 'number: 1.5', 'a whole number'),
        ('yaw: 1', 'number: 4294967296', 'a whole number up to'),
    ],
)
def test_a_number_must_mean_one_thing(refusal, old, new, message):
    assert message in refusal('version: 3' + SITE.replace(old, new))


def test_an_older_file_may_use_the_word_for_itself(load):
    roadmap = load(SITE.replace('yaw: 1', 'number: seven'))
    assert meanings(roadmap) == meanings(load(SITE))
    assert "needs 'version: 3'" in roadmap.warnings[0]
