"""What Nav2's route server makes of an exported graph."""

import json
import math

import numpy as np
import pytest
from format_samples import SAMPLES

from agv_turn_planner import Edge, Planner, Roadmap, Vehicle, Vertex, load_roadmap, save_roadmap
from agv_turn_planner.formats import nav2_ids


@pytest.fixture
def export(tmp_path):
    """Return the properties of the points and of the lines, the losses, and the graph read back."""

    def export(roadmap):
        losses = save_roadmap(roadmap, tmp_path / 'out.geojson')
        features = json.loads((tmp_path / 'out.geojson').read_text())['features']
        points = [each['properties'] for each in features if each['geometry']['type'] == 'Point']
        lines = [each['properties'] for each in features if each['geometry']['type'] != 'Point']
        return points, lines, losses, load_roadmap(tmp_path / 'out.geojson')

    return export


def between(end, *edges):
    return Roadmap([Vertex('1', 0, 0), Vertex('2', *end)], edges)


def test_nav2_ranks_the_edges_as_we_do(export):
    roadmap = between((8, 0), *(Edge('1', '2', speed_factor=share) for share in (0.25, 1, 0.5)))
    _, lines, losses, _ = export(roadmap)
    limits = [line.get('metadata', {}).get('speed_limit', 1.0) for line in lines]
    scores = 8 / np.array(limits)  # as Nav2's DistanceScorer gives them
    times = Vehicle().edge_times(roadmap)
    assert scores / scores[1] == pytest.approx(times / times[1])
    assert {type(limit) for limit in limits} == {float}  # Nav2 cannot cast a whole number
    assert losses == []


def test_with_no_speed_factor_no_edge_gets_a_percentage(export):
    _, [line], _, _ = export(between((8, 0), Edge('1', '2', max_speed=1)))
    assert line['metadata'] == {'abs_speed_limit': 1}


def test_a_factor_too_small_for_a_percentage_is_reported(export):
    _, _, [loss], again = export(between((8, 0), Edge('1', '2', speed_factor=0.005)))
    assert '100 times as slow (1)' in loss
    assert again.speed_factors.tolist() == [0.005]


@pytest.mark.parametrize(
    'shape', [{'radius': 3}, {'radius': -400}, {'curve': [(9, 0), (-4, 3)]}, {'curve': [(40, 0)]}]
)
def test_a_curve_becomes_short_edges_that_need_no_pivot(export, shape):
    edge = Edge('1', '2', travel_time=900, **shape)
    roadmap = between((4, 4) if 'curve' not in shape else (5, 30), edge, edge.reversed())
    _, lines, _, again = export(roadmap)
    curve = roadmap.shape(0)
    middles = (again.positions[again.sources] + again.positions[again.targets]) / 2
    assert max(curve.nearest(point).distance for point in middles) <= 0.0101
    assert again.edge_count == 2 * (again.vertex_count - 1)  # both ways share their vertices
    assert again.lengths.sum() == pytest.approx(2 * curve.length, rel=1e-3)
    assert again.travel_times.sum() == pytest.approx(2 * 900)
    assert len({line['id'] for line in lines}) == len(lines)
    turning = np.abs(np.diff(np.unwrap(curve.poses(np.linspace(0, curve.length, 999))[:, 2]))).sum()
    for start, goal in ('12', '21'):
        route = Planner(again, Vehicle(pivot_overhead=1000)).plan(start, goal)
        assert 900 <= route.travel_time + 1e-6 <= 901 + turning


def test_cutting_a_curve_shifts_no_number(export, load):
    roadmap = load(SAMPLES['curves.yaml'])
    points, lines, _, _ = export(roadmap)
    numbers = nav2_ids(roadmap)
    assert [point['id'] for point in points[: roadmap.vertex_count]] == numbers.vertices
    leaving = [(line['id'], line['startid']) for line in lines if line['id'] in numbers.edges]
    sources = [numbers.vertices[source] for source in roadmap.sources]
    assert leaving == list(zip(numbers.edges, sources, strict=True))
    assert len({each['id'] for each in points + lines}) == len(points + lines)


def test_each_kind_of_loss_is_reported_with_its_count(export, load):
    _, _, losses, _ = export(load(SAMPLES['curves.yaml']))
    assert losses[1:] == [
        'left out the pivot rules of vertices (1)',
        'left out the yaws of vertices (2)',
        'left out the pivot rules of edges (1)',
        'edges that must be driven backward became ordinary edges, which Nav2 drives forward (1)',
        'left out that edges may also be driven backward (1)',
        "left out the edges' own limits on rotation speed (1)",
        'curves became short straight edges, with no speed limit for the bend (4)',
    ]


def test_a_quarter_circle_is_not_cut_finer_than_it_needs(export):
    _, lines, _, _ = export(between((2, 2), Edge('1', '2', radius=2)))
    assert len(lines) == math.ceil(math.pi / 2 / 0.08)
