"""What a picture says is read back from its SVG text, and where it says it from its pixels."""

import itertools
import math
import resource
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from agv_turn_planner import Edge, Pivot, Planner, Roadmap, SettingError, Vehicle, Vertex
from agv_turn_planner.checks import check_roadmap
from agv_turn_planner.drawing import draw, lanes, overlays, style
from agv_turn_planner.drawing.label_placement import MOST_LABELS
from agv_turn_planner.drawing.label_text import text_properties
from agv_turn_planner.drawing.symbols import turn_arrow
from agv_turn_planner.traffic import Traffic

CORNER = Roadmap(
    [Vertex('a', 0, 0), Vertex('b', 10, 0, Pivot.CW), Vertex('c', 10, 10)],
    [Edge('a', 'b', max_speed=0.5), Edge('b', 'a'), Edge('b', 'c', end_pivot=Pivot.NONE)],
    stations={'dock': ['a']},
)
ODD_IDS = ['$x^2$', r'\frac{$', r'\$5', '_a', '倉庫', 'Склад', 'مستودع', '🚚', '<b>&amp;', '50%']


def texts(folder, roadmap, **options):
    draw(roadmap, folder / 'picture.svg', **options)
    elements = ElementTree.parse(folder / 'picture.svg').iter('{http://www.w3.org/2000/svg}text')
    return {element.text for element in elements}


def chain(ids):
    vertices = [Vertex(name, 4 * (n % 4), 3 * (n // 4)) for n, name in enumerate(ids)]
    return Roadmap(vertices, itertools.starmap(Edge, itertools.pairwise(ids)))


def test_names_rules_limits_and_findings_are_explained(tmp_path):
    assert texts(tmp_path, CORNER, findings=check_roadmap(CORNER), title='Hall 1') >= {
        *('Hall 1', 'a', 'b', 'c', 'dock', 'station', 'one-way lane', 'two-way lane'),
        *('pivot right (cw) only', 'no pivot at this end', 'limited to 0.5 m/s'),
        '1 place that the AGV can enter and never leave',
    }


def test_each_route_has_its_time_and_the_first_its_pivots(tmp_path):
    planner = Planner(CORNER, Vehicle(max_speed=1.0, max_rotation_speed=math.pi))
    routes = [('ours', planner.plan('a', 'c')), ('_other', planner.plan('a', 'b', start_yaw=1.0))]
    shown = texts(tmp_path, CORNER, routes=routes)
    assert shown >= {'ours: 31.5 s (20.0 m, 1 pivot)', '_other: 20.3 s (10.0 m, 1 pivot)'}
    assert {text for text in shown if '°' in text} == {'270° right'}


def test_the_route_is_drawn_to_scale_where_it_runs(tmp_path):
    draw(CORNER, tmp_path / 'route.PNG', routes=[('ours', Planner(CORNER).plan('a', 'c'))])
    pixels = imread(tmp_path / 'route.PNG')[..., :3]
    on_route = np.abs(pixels - to_rgb(style.ROUTE)).max(axis=2) < 0.02
    row, column = on_route.sum(axis=1).argmax(), on_route.sum(axis=0).argmax()
    assert row > len(pixels) / 2
    assert column > len(pixels[0]) / 2
    assert on_route[row].sum() == pytest.approx(on_route[:, column].sum(), rel=0.1)


@pytest.mark.parametrize(('edge', 'is_on_the_left'), [('a->b', True), ('b->a', False)])
def test_a_closed_edge_is_crossed_out_near_its_start(tmp_path, edge, is_on_the_left):
    draw(CORNER, tmp_path / 'closed.png', traffic=Traffic(closed=[edge]))
    pixels = imread(tmp_path / 'closed.png')[..., :3]
    rows, columns = np.nonzero(np.abs(pixels - to_rgb(overlays._CLOSED)).max(axis=2) < 0.02)
    cross = columns[rows.argmin()]  # the legend's is lower down
    assert (cross < len(pixels[0]) / 2) == is_on_the_left


@pytest.mark.parametrize(
    ('there', 'back', 'towards'),
    [(0.5, math.inf, {'b'}), (math.inf, 0.5, {'a'}), (0.5, 1.0, {'a', 'b'}), (0.5, 0.5, set())],
)
def test_a_limit_that_differs_from_the_way_backs_has_an_arrow(
    tmp_path, monkeypatch, there, back, towards
):
    arrows = []
    monkeypatch.setattr(
        lanes, 'draw_arrowheads', lambda _, at, to, *style: arrows.extend(zip(at, to, strict=True))
    )
    edges = [Edge('a', 'b', max_speed=there), Edge('b', 'a', max_speed=back)]
    shown = texts(tmp_path, Roadmap([Vertex('a', 0, 0), Vertex('b', 10, 0)], edges))
    assert ('limit in this direction only' in shown) == bool(towards)
    assert {'a' if heading else 'b' for _, heading in arrows} == towards
    assert all((x > 5) == (heading == 0) for (x, _), heading in arrows)


def test_a_route_keeps_its_texts_among_crowded_arrows(tmp_path):
    cells = list(itertools.product(range(50), repeat=2))
    edges = [Edge(f'{x}_{y}', f'{x}_{y + 1}') for x, y in cells if y < 49]
    edges += [Edge(f'{x}_{y}', f'{x + 1}_{y}') for x, y in cells if x < 49]
    roadmap = Roadmap([Vertex(f'{x}_{y}', x, y) for x, y in cells], edges)
    route = Planner(roadmap).plan('15_15', '30_30', start_yaw=0.0)
    assert texts(tmp_path, roadmap, routes=[('ours', route)]) >= {'start', 'goal', '90° left'}


@pytest.mark.parametrize('turn', [0.2, math.pi / 2, -math.pi / 2, -5.0])
def test_a_pivots_arrow_runs_from_the_heading_in_to_the_heading_out(turn):
    points = turn_arrow(1.0, turn).vertices[1:] @ [1, 1j]
    [tip] = points[np.isclose(np.abs(points), 1)]
    assert tip == pytest.approx(np.exp(1j * (1.0 + turn)))
    assert np.angle(points[0]) == pytest.approx(1.0)
    assert np.angle(points[1] / points[0]) * turn > 0


def test_an_id_is_text_whatever_is_in_it(tmp_path):
    roadmap = chain([*ODD_IDS, 'two\nlines\x00', 'x' * 5000 + 'END'])
    with matplotlib.rc_context({'text.usetex': True}):  # the user's settings must not matter
        shown = texts(tmp_path, roadmap, title='$a$')
    assert shown >= {*ODD_IDS, '$a$', r'two\nlines\x00', 'x' * 14 + '…' + 'x' * 10 + 'END'}


def test_a_png_spells_out_only_what_no_font_has(tmp_path, recwarn):
    draw(chain(ODD_IDS), tmp_path / 'odd.png', title='倉')
    assert [warning for warning in recwarn if warning.category is UserWarning] == []
    assert text_properties('Склад', 8, 'png')['text'] == 'Склад'
    assert text_properties('⌖', 8, 'png')['text'] == '⌖'  # from another of matplotlib's fonts
    assert text_properties('a\U0010fffd', 8, 'png')['text'] == r'a\U0010fffd'


def test_a_large_roadmap_names_its_findings_and_says_what_it_left_out(tmp_path):
    cells = list(itertools.product(range(30), repeat=2))
    edges = [Edge(f'{x}_{y}', f'{x}_{(y + 1) % 30}') for x, y in cells]
    edges += [Edge(f'{x}_0', f'{(x + 1) % 30}_0') for x in range(30)] + [Edge('9_0', 'end_9')]
    vertices = [Vertex(f'{x}_{y}', x, y) for x, y in cells] + [Vertex('end_9', 9, -1)]
    roadmap = Roadmap(vertices, edges)
    shown = texts(tmp_path, roadmap, findings=check_roadmap(roadmap))
    named = shown & set(roadmap.ids)
    assert 'end_9' in named
    assert len(named) <= MOST_LABELS
    assert f'named vertex (no room for {len(vertices) - len(named)} more)' in shown


@pytest.mark.parametrize('far', [(0, 0), (0, 1e-4), (9e7, 0), (-9e7, 9e7)])
def test_any_extent_gives_a_picture_of_a_sensible_size(tmp_path, far):
    roadmap = Roadmap([Vertex('a', 0, 0), Vertex('b', *far)], [Edge('a', 'b')])
    routes = [('stay', Planner(roadmap).plan('a', 'a'))]
    draw(roadmap, tmp_path / 'odd.png', routes=routes, findings=check_roadmap(roadmap))
    assert all(300 < side < 2500 for side in imread(tmp_path / 'odd.png').shape[:2])


def test_the_same_roadmap_gives_the_same_file(tmp_path):
    for name in ('one.svg', 'two.svg'):
        draw(CORNER, tmp_path / name)
    assert (tmp_path / 'one.svg').read_bytes() == (tmp_path / 'two.svg').read_bytes()


def test_another_extension_is_refused(tmp_path):
    with pytest.raises(SettingError, match=r'\.png or \.svg'):
        draw(CORNER, tmp_path / 'site.yaml')
    assert list(tmp_path.iterdir()) == []


def test_a_picture_that_cannot_be_written_whole_leaves_the_old_one(tmp_path):
    roadmap, picture = Roadmap([Vertex('a', 0, 0)], []), tmp_path / 'site.svg'
    picture.write_text('the old picture')
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))  # as on a disk that fills up
    try:
        with pytest.raises(OSError, match='too large'):
            draw(roadmap, picture)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [file.read_text() for file in tmp_path.iterdir()] == ['the old picture']
