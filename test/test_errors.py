"""Whatever a name holds, an error that shows it is safe to print."""

import pytest

from agv_turn_planner import (
    Edge,
    Planner,
    PlanningError,
    Roadmap,
    RoadmapError,
    Traffic,
    Vertex,
    load_roadmap,
    save_roadmap,
)

ODD = 'a\n\x1b[2J'
VERTICES = [Vertex(ODD, 0, 0), Vertex('b', 3, 4)]


def site(**edge):
    return Roadmap(VERTICES, [Edge(ODD, 'b', **edge)])


@pytest.mark.parametrize(
    'fail',
    [
        lambda: Planner(site()).plan('b', ODD),
        lambda: Planner(site()).plan(ODD, 'b', traffic=Traffic([f'{ODD}->b'])),
        lambda: Planner(site(), heuristic='grid'),
        lambda: site(max_speed=0),
        lambda: site(drive=7),
        lambda: site(max_rotation_speed=0),
        lambda: site(radius=1),
        lambda: save_roadmap(site(max_speed=1e-9), 'site.yaml'),
        lambda: save_roadmap(site(), f'{ODD}/site.yaml'),
        lambda: load_roadmap(ODD),
    ],
)
def test_control_characters_are_spelt_out(fail, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises((PlanningError, RoadmapError)) as raised:
        fail()
    assert r'a\n\x1b[2J' in str(raised.value)
    assert str(raised.value).isprintable()
