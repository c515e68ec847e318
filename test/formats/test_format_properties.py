import math
import re
from xml.etree import ElementTree

import pytest
from format_samples import SAMPLES, contents
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from agv_turn_planner import Nurbs, RoadmapError, Vehicle, load_roadmap, save_roadmap
from agv_turn_planner.roadmap import Drive, Edge, Pivot, Roadmap, Vertex

seeded = settings(
    derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)

AWKWARD_IDS = ['no', '010', '7', 'null', '<<', '- a', "it's", 'a: #b', ' a', 'a\xa0', '\a' * 256]
ids = st.sampled_from(AWKWARD_IDS) | st.text(min_size=1, max_size=4).filter(lambda s: '\0' not in s)
pivots = st.sampled_from([Pivot.ANY, Pivot.NONE, Pivot.CW, Pivot.CCW])
coordinates = st.floats(-1e8, 1e8)

PARSED_BY = [(name, 'libyaml') for name in SAMPLES] + [
    (name, 'pure Python') for name in SAMPLES if not name.endswith('.xml')
]

# Split at blanks, but for the last few.
DAMAGE = [
    *rb'null [] {} [[1]] {"a":1} true -1 0 1e999 NaN "" 1,5 *a << , : " [ ] { } # /* \ @'.split(),
    *(b'', b'&a ', b'<<: ', b'? ', b'- ', b'\n', b'\t', b'\xff', b'\n---\n', b'9' * 5000),
    *rb'< > /> </ = & &a; &#0; <!-- <![CDATA[ <? <a> <point/> <link/> "-1" "1e300" "NaN"'.split(),
    *(rb'"\ud800"', rb'"\U99999999"'),
]


@st.composite
def roadmaps(draw):
    names = draw(st.lists(ids, min_size=2, max_size=5, unique=True))
    vertices = [Vertex(name, draw(coordinates), draw(coordinates), draw(pivots)) for name in names]
    edges = []
    for _ in range(draw(st.integers(1, 5))):
        edge = Edge(
            *draw(st.permutations(names))[:2],
            max_speed=draw(st.just(math.inf) | st.floats(1e-6, 100)),
            travel_time=draw(st.just(0.0) | st.floats(0, 1e9)),
            id=draw(st.none() | ids),
            start_pivot=draw(pivots),
            end_pivot=draw(pivots),
            speed_factor=draw(st.just(1.0) | st.floats(1e-6, 1)),
        )
        edges += [edge, edge.reversed()] if draw(st.booleans()) else [edge]
    stations = draw(st.dictionaries(ids, st.lists(st.sampled_from(names), min_size=1), max_size=2))
    return Roadmap(vertices, edges, frame_id='floor/1', stations=stations)


@st.composite
def curved_roadmaps(draw):
    bend = st.tuples(st.floats(1, 4), st.floats(-3, 3))
    spline = st.builds(
        lambda point, weight, knot: Nurbs(
            ((0, 0), (0.5, 0), point, (5, 0)), 2, (0, 0, 0, knot, 1, 1, 1), (1, 1, weight, 1)
        ),
        bend,
        st.floats(0.5, 2),
        st.floats(0.3, 0.7),
    )
    shapes = st.fixed_dictionaries(
        {'radius': st.floats(2.5, 1e6) | st.floats(-1e6, -2.5)}
    ) | st.fixed_dictionaries({'curve': st.lists(bend, max_size=1) | spline})
    edge = Edge(
        'a',
        'b',
        start_pivot=draw(pivots),
        drive=draw(st.sampled_from([Drive.FORWARD, Drive.BACKWARD, Drive.EITHER])),
        max_rotation_speed=draw(st.just(math.inf) | st.floats(1e-6, 10)),
        rotation_allowed=draw(st.booleans()),
        **draw(shapes),
    )
    yaw = draw(
        st.none() | st.floats(-math.tau, math.tau) | st.integers(-360, 360).map(math.radians)
    )
    edges = [edge, edge.reversed()] if draw(st.booleans()) else [edge]
    return Roadmap([Vertex('a', 0, 0, yaw=yaw), Vertex('b', 5, 0)], edges)


@settings(seeded, max_examples=40)
@given(roadmap=curved_roadmaps())
def test_our_yaml_gives_back_the_same_curves_and_drives(tmp_path, roadmap):
    save_roadmap(roadmap, tmp_path / 'out.yaml', overwrite=True)
    assert contents(load_roadmap(tmp_path / 'out.yaml')) == contents(roadmap)


@pytest.mark.usefixtures('either_parser')
@settings(seeded, max_examples=60)
@given(roadmap=roadmaps())
def test_our_yaml_gives_back_the_same_roadmap(tmp_path, roadmap):
    save_roadmap(roadmap, tmp_path / 'out.yaml', overwrite=True)
    assert contents(load_roadmap(tmp_path / 'out.yaml')) == contents(roadmap)


@settings(seeded, max_examples=60)
@given(roadmap=roadmaps())
def test_geojson_gives_back_the_same_graph_and_edge_times(tmp_path, roadmap):
    save_roadmap(roadmap, tmp_path / 'out.geojson', overwrite=True)
    again = load_roadmap(tmp_path / 'out.geojson')
    for field in ('positions', 'sources', 'targets'):
        assert getattr(again, field).tolist() == getattr(roadmap, field).tolist()
    assert Vehicle().edge_times(again) == pytest.approx(Vehicle().edge_times(roadmap))
    assert again.frame_id == roadmap.frame_id


@pytest.mark.parametrize(('name', 'either_parser'), PARSED_BY, indirect=['either_parser'])
@pytest.mark.usefixtures('either_parser')
@settings(seeded, max_examples=120)
@given(data=st.data())
def test_a_damaged_file_gives_a_roadmap_or_a_roadmap_error(load, name, data):
    tokens = re.findall(rb'(?s)"[^"]*"|[\w.]+|\s+|.', SAMPLES[name].encode())
    places = st.sampled_from(range(len(tokens)))
    damage = st.sampled_from(DAMAGE) | st.sampled_from(tokens) | st.binary(max_size=2)
    for place, token in data.draw(st.dictionaries(places, damage, min_size=1, max_size=3)).items():
        tokens[place] = token
    try:
        assert load(b''.join(tokens)).vertex_count
    except RoadmapError as error:
        assert b'site.txt' in str(error).encode()


@settings(seeded, max_examples=150)
@given(data=st.data())
def test_well_formed_xml_with_any_values_gives_a_roadmap_or_a_roadmap_error(load, data):
    model = ElementTree.fromstring(SAMPLES['plant.xml'])
    elements = st.sampled_from(range(len(list(model.iter()))))
    values = st.sampled_from(['', '0', '-1', '1e-9', '9e10', '1e308', 'NaN', 'A', 'BEZIER_3', None])
    for index in data.draw(st.lists(elements, min_size=1, max_size=3)):
        element = list(model.iter())[index]
        key = data.draw(st.sampled_from([*element.attrib, 'point', 'controlPoint']))
        if (value := data.draw(values)) is None:
            element.attrib.pop(key, None)
            ElementTree.SubElement(element, key)
        else:
            element.set(key, value)
    try:
        assert load(ElementTree.tostring(model)).vertex_count
    except RoadmapError as error:
        assert 'site.txt: ' in str(error)


@settings(seeded, max_examples=30)
@given(
    order=st.randoms(use_true_random=False),
    indent=st.sampled_from(['', '\t', '    ']),
    encoding=st.sampled_from(['us-ascii', 'utf-8', 'utf-16', 'iso-8859-15', 'gb18030']),
    short=st.booleans(),
)
def test_xml_gives_the_same_roadmap_however_it_is_saved(load, order, indent, encoding, short):
    model = ElementTree.fromstring(SAMPLES['plant.xml'])
    for element in model.iter():
        element.attrib = dict(order.sample(list(element.attrib.items()), len(element.attrib)))
    tags = order.sample(['point', 'path', 'location', 'visualLayout'], 4)
    model[:] = sorted(model, key=lambda element: tags.index(element.tag))
    ElementTree.indent(model, indent)
    saved = ElementTree.tostring(model, encoding, xml_declaration=True, short_empty_elements=short)
    assert contents(load(saved)) == contents(load(SAMPLES['plant.xml']))
