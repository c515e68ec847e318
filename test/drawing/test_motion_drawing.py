"""Curves, backward lanes, headings and speeds, read back from the figure that is saved."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from sketches import sketch

from agv_turn_planner import (
    Drive,
    Edge,
    Pivot,
    Planner,
    Roadmap,
    SettingError,
    Traffic,
    Vehicle,
    Vertex,
)
from agv_turn_planner.drawing import draw, plot_speed

AGV = Vehicle(2.0, 1.0, max_acceleration=0.5, max_rotation_acceleration=1.0, max_reverse_speed=0.5)
# A bay Y, and a half circle from A to B, about (5, 0), which hangs below every vertex.
ARC = Edge('A', 'B', radius=5)
SITE = sketch(
    'A>Y',
    *(ARC, ARC.reversed(), Edge('Y', 'A', drive=Drive.BACKWARD)),
    A=(0, 0),
    B=(10, 0),
    Y=(0, 3, Pivot.NONE),
)


@pytest.fixture
def saved(monkeypatch, tmp_path):
    """Return a function that draws, and gives the figure's axes in place of a file."""
    figures = []
    monkeypatch.setattr(Figure, 'savefig', lambda figure, *_, **__: figures.append(figure))

    def saved(function, subject, **options):
        function(subject, tmp_path / 'picture.svg', **options)
        return figures[-1].axes

    return saved


def points_of(axes, meaning):
    """Return the points of the line that the legend explains with these words."""
    legend = axes.get_legend()
    labels = [text.get_text() for text in legend.get_texts()]
    [sample] = [s for s, label in zip(legend.get_lines(), labels, strict=True) if meaning in label]
    line = next(line for line in axes.lines if line.get_color() == sample.get_color())
    points = line.get_xydata() @ [1, 1j]
    return points[np.isfinite(points)]


def test_a_curve_and_its_marks_are_drawn_where_it_runs(saved):
    [axes] = saved(draw, SITE, traffic=Traffic(closed=['A->B']))
    lanes = points_of(axes, 'two-way lane')
    curve = lanes[lanes.imag < 0]
    assert len(curve) > 20
    assert abs(curve - 5) == pytest.approx(5)
    assert axes.get_ylim()[0] < -5
    [cross] = [line.get_xydata() @ [1, 1j] for line in axes.lines if line.get_marker() == 'X']
    assert cross == pytest.approx(5 - 5 * np.exp(0.3j * math.pi))


def test_edges_of_different_shapes_are_not_one_two_way_lane(saved):
    [axes] = saved(draw, sketch('B>A', ARC, A=(0, 0), B=(10, 0)))
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ['one-way lane']


def test_a_backward_lane_and_a_heading_are_shown(saved):
    vertices = [*SITE.vertices(), Vertex('P', 5, 2, yaw=math.pi / 2)]
    edges = [*SITE.edges(), Edge('B', 'P', drive=Drive.EITHER)]
    [axes] = saved(draw, Roadmap(vertices, edges))
    lines = {tuple(line.get_xydata()[:2] @ [1, 1j]) for line in axes.lines if line.is_dashed()}
    assert lines == {(3j, 0), (10, 5 + 2j)}
    tail, tip = points_of(axes, 'heading at this place')
    assert (tail, np.angle(tip - tail)) == pytest.approx((5 + 2j, math.pi / 2))


def test_a_route_follows_its_curves_and_shows_where_it_backs_up(saved):
    [axes] = saved(draw, SITE, routes=[('ours', Planner(SITE, AGV).plan('Y', (5, -5)))])
    route = points_of(axes, 'ours')
    assert np.abs(np.diff(route)).sum() == pytest.approx(3 + 2.5 * math.pi, abs=0.01)
    assert abs(route[1:] - 5) == pytest.approx(5)
    assert points_of(axes, 'backs up').tolist() == [3j, 0]


def test_the_chart_shows_the_speed_the_rate_of_turn_and_the_stops(saved):
    route = Planner(SITE, AGV).plan('Y', 'B')
    speeds, rates = saved(plot_speed, route)
    times, planned = next(line for line in speeds.lines if 'planned' in line.get_label()).get_data()
    assert (times[-1], planned.min(), planned.max()) == pytest.approx((route.travel_time, -0.5, 2))
    assert (np.abs(planned[1:]) * np.diff(times)).sum() == pytest.approx(route.length, rel=0.001)
    times, turning = rates.lines[-1].get_data()
    assert (np.abs(turning[1:]) * np.diff(times)).sum() == pytest.approx(2 * math.pi, rel=0.005)
    assert {text.get_text() for text in speeds.texts} == {'Y', 'A', 'B'}


def test_what_was_driven_is_shown_over_the_roadmap_and_beside_the_plan(saved):
    route = Planner(SITE, AGV).plan('Y', 'B')
    driven = route.trajectory() * [1.1, 1, 3, 1, 0.9, 1]
    page, speeds, _ = saved(draw, SITE, routes=[('ours', route)], driven=driven)
    assert points_of(page, 'the track') == pytest.approx(driven[:, 1:3] @ [1, 1j])
    assert page.get_ylim()[0] < -14
    [line] = [line for line in speeds.lines if 'driven' in line.get_label()]
    assert line.get_xydata() == pytest.approx(driven[:, [0, 4]])


def test_a_route_that_goes_nowhere_has_a_chart(tmp_path):
    plot_speed(Planner(SITE).plan('A', 'A'), tmp_path / 'still.svg', title='$stay$')
    assert all(text in (tmp_path / 'still.svg').read_text() for text in ('0.0 s', '$stay$'))


@pytest.mark.parametrize('driven', [[], [[0, 1, 2]], [[0, 0, 0, 0, 0, math.nan]], 'fast'])
def test_rows_that_are_no_trajectory_are_refused(tmp_path, driven):
    with pytest.raises(SettingError, match='rows of six finite numbers'):
        draw(SITE, tmp_path / 'site.png', driven=driven)
