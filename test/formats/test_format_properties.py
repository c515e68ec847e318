import math
import re

import pytest
from format_samples import SAMPLES, contents
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from agv_turn_planner import RoadmapError, Vehicle, load_roadmap, save_roadmap
from agv_turn_planner.formats.roadmap_builder import reverse_edge
from agv_turn_planner.roadmap import Edge, Pivot, Roadmap, Vertex

seeded = settings(
    derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)

AWKWARD_IDS = ['no', '010', '7', 'null', '<<', '- a', "it's", 'a: #b', ' a', 'a\xa0', '\a' * 256]
ids = st.sampled_from(AWKWARD_IDS) | st.text(min_size=1, max_size=4).filter(lambda s: '\0' not in s)
pivots = st.sampled_from([Pivot.ANY, Pivot.NONE, Pivot.CW, Pivot.CCW])
coordinates = st.floats(-1e8, 1e8)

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
        edges += [edge, reverse_edge(edge)] if draw(st.booleans()) else [edge]
    stations = draw(st.dictionaries(ids, st.lists(st.sampled_from(names), min_size=1), max_size=2))
    return Roadmap(vertices, edges, frame_id='floor/1', stations=stations)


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


@pytest.mark.usefixtures('either_parser')
@pytest.mark.parametrize('name', SAMPLES)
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
