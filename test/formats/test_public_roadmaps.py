"""Other people's files, read in place where a copy lies next to the repository."""

import itertools
import math
import random

import pytest
from format_samples import contents
from oracle import fastest_time
from public_roadmaps import PUBLIC_ROADMAPS, needs_public_roadmaps

from agv_turn_planner import (
    NoRouteError,
    Planner,
    RoadmapError,
    Vehicle,
    load_roadmap,
    save_roadmap,
)

pytestmark = needs_public_roadmaps

# File, level, vehicle type, vertices, and the edges listed less those that must be left out.
READABLE = [
    ('nav2/depot.geojson', None, None, 34, 78),
    ('nav2/warehouse.geojson', None, None, 96, 172),
    ('nav2/aws.geojson', None, None, 40, 84 - 1),
    ('nav2/sample.geojson', None, None, 9, 24),
    ('rmf/office.yaml', None, None, 24, 54),
    ('rmf/mir.yaml', None, None, 25, 56),
    ('rmf/hotel_one_floor.yaml', None, None, 20, 38),
    ('rmf/airport.yaml', None, None, 126, 278),
    ('lif/spec_10_02.json', None, None, 2, 2),
    ('lif/spec_10_03.json', None, None, 2, 2),
    ('lif/spec_10_07.json', None, None, 5, 6),
    ('lif/spec_10_09.json', None, None, 4, 3),
    ('lif/spec_10_10.json', None, 'Vehicle_Type_1', 4, 4),
    ('lif/spec_10_10.json', None, 'Vehicle_Type_2', 2, 2),
    ('lif/spec_10_10.json', None, 'Vehicle_Type_3', 2, 2),
    ('lif/spec_10_14.json', '0', None, 2, 1),
    ('lif/spec_10_14.json', '1', None, 2, 2),
    ('lif/spec_10_17.json', None, None, 2, 2 - 2),
    ('lif/kit_robofleet.json', None, None, 53, 228),
    ('lif/continua_example.json', 'level-001', 'vehicle-001', 1, 0),
    ('lif/continua_example.json', 'level-001', 'vehicle-002', 2, 1 - 1),
    ('lif/continua_example.json', 'level-002', 'vehicle-003', 1, 0),
    ('opentcs/demo_v0.xml', None, None, 55, 68),
    ('opentcs/reversible.xml', None, None, 27, 56),
    ('opentcs/shapes_v7.xml', None, None, 15 + 3, 7 - 1 + 3),  # one is locked; three corners
]

VEHICLES = [
    Vehicle(pivot_overhead=0.5),
    Vehicle(pivot_overhead=0.5, max_reverse_speed=0.8),
    Vehicle(max_acceleration=0.5, max_rotation_acceleration=1.0, max_reverse_speed=0.5),
]


def seconds(planner, start, goal):
    try:
        return planner.plan(start, goal, start_yaw=1.0).travel_time
    except NoRouteError:
        return math.inf


@pytest.mark.parametrize(('name', 'level', 'vehicle_type', 'vertices', 'edges'), READABLE)
def test_counts_routes_and_round_trip(tmp_path, name, level, vehicle_type, vertices, edges):
    roadmap = load_roadmap(PUBLIC_ROADMAPS / name, level, vehicle_type)
    assert (roadmap.vertex_count, roadmap.edge_count) == (vertices, edges)

    save_roadmap(roadmap, tmp_path / 'out.yaml')
    again = load_roadmap(tmp_path / 'out.yaml')
    assert contents(again) == contents(roadmap)

    trips = list(itertools.product(roadmap.ids, [*roadmap.ids, *roadmap.stations]))
    tolerance = 1e-3 if roadmap.curves else 1e-6  # the oracle samples a spline in its own way
    for vehicle, count in zip(VEHICLES, (40, 20, 3), strict=True):
        planner, second_planner = Planner(roadmap, vehicle), Planner(again, vehicle)
        for trip in random.Random(count).sample(trips, min(len(trips), count)):
            best = fastest_time(roadmap, vehicle, *trip, start_yaw=1.0)
            found = seconds(planner, *trip)
            assert found == pytest.approx(best, rel=tolerance), (vehicle, trip)
            assert seconds(second_planner, *trip) == pytest.approx(found, rel=1e-12)


def test_the_curves_of_a_model_that_is_drawn_elsewhere_lie_between_their_points():
    roadmap = load_roadmap(PUBLIC_ROADMAPS / 'opentcs/demo_v0.xml')
    assert (len(roadmap.curves), len(roadmap.stations)) == (34, 14)
    for shape in roadmap.curves.values():
        assert 1 < shape.length / math.dist(shape.begin, shape.end) < 1.5


def test_names_and_stations_are_places():
    assert len(load_roadmap(PUBLIC_ROADMAPS / 'lif/kit_robofleet.json').stations) == 17
    for name, count in (('rmf/office.yaml', 12), ('rmf/mir.yaml', 13)):
        ids = load_roadmap(PUBLIC_ROADMAPS / name).ids
        assert sum(vertex != str(index) for index, vertex in enumerate(ids)) == count


@pytest.mark.parametrize(
    ('name', 'message'),
    [
        ('rmf/office.building.yaml', 'building_map_generator nav'),
        ('movingai/warehouse-10-20-10-2-1.map', 'a Moving AI grid map'),
        ('movingai/warehouse-20-40-10-2-2.map', 'a Moving AI grid map'),
        ('lif/spec_10_10.json', "'Vehicle_Type_1', 'Vehicle_Type_2', 'Vehicle_Type_3'"),
        ('lif/spec_10_14.json', "set level to one of '0', '1'"),
        ('lif/continua_example.json', '(?s)2 levels.*3 vehicle types'),
    ],
)
def test_refusals(name, message):
    with pytest.raises(RoadmapError, match=message):
        load_roadmap(PUBLIC_ROADMAPS / name)
