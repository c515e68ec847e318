"""Each release's roadmap files mean the same, and give the same routes and times."""

from itertools import groupby, pairwise
from operator import itemgetter

import pytest
import yaml
from release_library import plan, planner_for, roadmap_contents, route_summary
from release_records import FIRST, RELEASES, TOLERANCE, changes, each_entry, each_release

import agv_turn_planner
from agv_turn_planner import Edge, Planner, Roadmap, Vertex, load_roadmap, save_roadmap

GROUPS = [
    pytest.param(release.files / file, list(trips), id=f'{release.commit}-{file}-{kind}')
    for release in RELEASES
    for file, on_file in release.recorded('trips').items()
    for kind, trips in groupby(on_file, itemgetter('kind'))
]


@each_entry('roadmaps')
def test_a_stored_roadmap_loads_the_same(release, key, released):
    assert changes(released, roadmap_contents(release, load_roadmap(release.files / key))) == []


@each_release
@pytest.mark.parametrize('file', ['saved.yaml', 'saved.geojson'])
def test_saving_writes_all_that_it_wrote(release, file, tmp_path):
    save_roadmap(load_roadmap(release.files / 'saved.yaml'), tmp_path / file)
    folders = release.files, tmp_path
    assert changes(*(yaml.safe_load((folder / file).read_bytes()) for folder in folders)) == []
    now = roadmap_contents(release, load_roadmap(tmp_path / file))
    assert changes(release.recorded('roadmaps')[file], now) == []


@pytest.mark.parametrize(('file', 'trips'), GROUPS)
def test_trips_give_the_same_routes_and_times(file, trips):
    for trip in trips:
        if 'error' in trip:
            with pytest.raises(getattr(agv_turn_planner, trip['error'])):
                plan(planner_for(file, trip), trip)
            continue
        planner = planner_for(file, trip)
        route = plan(planner, trip)
        assert changes(trip['route'], route_summary(route)) == [], trip
        # Of a route that ties with another, the record has only the time.
        spent = sum(point.drive_time + point.turn_time for point in route.waypoints)
        assert spent == pytest.approx(route.travel_time, abs=TOLERANCE), trip
        for before, after in pairwise(route.waypoints):
            if before.vertex and after.vertex and before.vertex != after.vertex:
                assert planner.roadmap.edge_name(after.edge) == f'{before.vertex}->{after.vertex}'


@pytest.mark.parametrize(
    'heuristic', ['auto', 'zero', 'euclidean', 'turn', 'turn_lookahead', 'landmarks']
)
def test_each_heuristic_gives_the_same_times(heuristic):
    planner = Planner(load_roadmap(FIRST.files / 'warehouse.yaml'), None, heuristic)
    trips = FIRST.recorded('trips')['warehouse.yaml']
    trips = [t for t in trips if 'route' in t and not (t['vehicle'] or 'snapping' in t)]
    times = [plan(planner, trip).travel_time for trip in trips]
    assert changes([trip['route']['travel_time'] for trip in trips], times) == []


@pytest.mark.parametrize('heuristic', ['cui', 'grid'])
def test_the_heuristics_for_grids_still_serve_one(heuristic):
    vertices = [Vertex('a', 0, 0), Vertex('b', 4, 0), Vertex('c', 4, 4)]
    planner = Planner(Roadmap(vertices, [Edge('a', 'b'), Edge('b', 'c')]), heuristic=heuristic)
    assert planner.plan('a', 'c').travel_time == pytest.approx(5.000507)
