"""An edge that `replaces` others shares their closures and delays."""

import pytest

from agv_turn_planner import (
    NoRouteError,
    Planner,
    RoadmapError,
    Traffic,
    Vehicle,
    load_roadmap,
    save_roadmap,
)

CORNER = """\
version: 3
frame_id: map
edges:
  - {from: a, to: b, bidirectional: true, id: south}
  - {from: b, to: c, bidirectional: true}
  - {from: a, to: c, bidirectional: true, radius: 4.0, replaces: ['a->b', 'b->c']}
vertices:  # last, so that a copy that is cut short is refused
  a: [0.0, 0.0]
  b: [4.0, 0.0]
  c: [4.0, 4.0]
"""


def load(folder, text=CORNER):
    (folder / 'corner.yaml').write_text(text)
    return load_roadmap(folder / 'corner.yaml')


@pytest.mark.parametrize('closed', ['a->b', 'b->c', 'south'])
def test_a_curve_closes_with_either_lane(tmp_path, closed):
    with pytest.raises(NoRouteError):
        Planner(load(tmp_path)).plan('a', 'c', traffic=Traffic([closed]))


def test_the_way_back_closes_with_the_lanes_back(tmp_path):
    planner = Planner(load(tmp_path))
    assert planner.plan('c', 'a', traffic=Traffic(['a->b'])).vertices == ['c', 'a']
    with pytest.raises(NoRouteError):
        planner.plan('c', 'a', traffic=Traffic(['b->a']))


def test_a_curve_is_no_way_round_a_slow_lane(tmp_path):
    planner, slow = Planner(load(tmp_path), Vehicle(1.0)), Traffic(travel_times={'a->b': 8.0})
    # Half of it is driven at half speed.
    assert planner.plan('a', 'c', traffic=slow).travel_time == pytest.approx(3 * 3.14159)


def test_the_key_is_written_as_it_was_read(tmp_path):
    save_roadmap(load(tmp_path), tmp_path / 'copy.yaml')
    assert (tmp_path / 'copy.yaml').read_text() == CORNER


def test_an_unknown_lane_is_refused(tmp_path):
    with pytest.raises(RoadmapError, match=r"corner.yaml: edge a->c replaces 'b->d', but .* no"):
        load(tmp_path, CORNER.replace('b->c', 'b->d'))
