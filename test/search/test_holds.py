"""Routes through doors and lifts, between floors, and under loads."""

import json
import math
import random
from dataclasses import replace

import pytest
from buildings import corridor, random_building, twin_floors
from oracle import fastest_time
from public_roadmaps import PUBLIC_ROADMAPS, needs_public_roadmaps
from sketches import AGV, HEAVY, random_heavy_vehicle, random_vehicle, random_yaw, sketch

from agv_turn_planner import (
    Edge,
    GoalOutsideMapError,
    InvalidRequestError,
    NoRouteError,
    Planner,
    Roadmap,
    RoadmapError,
    Route,
    SettingError,
    Traffic,
    Vertex,
    load_roadmap,
)


def outline(route):
    return [(stop.reason, stop.wait, *stop.names) for stop in route.stops]


def assert_adds_up(route):
    times = [step.time + getattr(step, 'wait', 0) for _, step in route.timetable()]
    assert sum(times) == pytest.approx(route.travel_time)
    assert sum(each.duration for each in route._timing().phases()) == pytest.approx(
        route.travel_time
    )
    copy = Route.from_json(route.to_json())
    assert (copy.stops, copy.holds, copy.levels) == (route.stops, route.holds, route.levels)


def test_a_detour_beats_a_door_unless_that_is_open():
    door = Edge('A', 'B', hold='door', wait=8)
    planner = Planner(sketch('A>C C>B', door, A=(0, 0), B=(10, 0), C=(5, 2)), AGV)
    assert planner.plan('A', 'B').travel_time == pytest.approx(12.29, abs=0.005)
    route = planner.plan('A', 'B', traffic=Traffic(open_holds=['door']))
    assert (route.travel_time, route.waits) == (10, ())
    assert route.holds[0][:4] == ('passage', ('door',), 0, 10)  # the follower still has to ask


def test_lanes_with_one_hold_are_one_passage_and_a_door_in_it_is_another_stop():
    rules = {}, {'hold': 'aisle'}, {'hold': 'aisle'}, {'hold': ['aisle', 'door'], 'wait': 4}
    route = Planner(corridor(*rules, {'wait': 2}), HEAVY).plan('A', 'F')
    assert outline(route)[1:-1] == [('hold', 0, 'aisle'), ('hold', 4, 'door'), ('wait', 2)]
    assert route.travel_time == pytest.approx(9 + 14 + 4 + 9 + 2 + 9)
    assert [hold[1:4] for hold in route.holds] == [
        (('aisle',), 10, 40),
        (('door',), 30, 40),
        ((), 40, 40),
    ]
    standing = [row[0] for row in route.trajectory(0.5) if row[1] == pytest.approx(30)]
    assert (standing[0], standing[-1]) == (23, 27)
    assert json.loads(route.to_json())['stops'][1]['wait'] == 4


@pytest.mark.parametrize(('x', 'wait'), [(9.95, 8), (10.03, 8), (12, 0)])
def test_a_replan_counts_the_wait_until_the_agv_is_in_the_passage(x, wait):
    route = Planner(corridor({}, {'hold': 'door', 'wait': 8}), AGV).plan((x, 0), 'C', start_yaw=0)
    assert route.travel_time == pytest.approx(20 - x + wait, abs=0.06)
    assert route.holds[0].names == ('door',)


def test_the_farther_lift_wins_while_the_nearer_is_busy():
    places = {'hall': 0, 'near': 4, 'far': -6}
    vertices = [
        Vertex(f'{name}{n}', x, 0, level=f'L{n}') for name, x in places.items() for n in '12'
    ]
    edges = []
    for lift in 'near', 'far':
        edges.append(Edge('hall1', f'{lift}1', hold=f'{lift}@L1', wait=15))
        edges.append(Edge(f'{lift}1', f'{lift}2', hold=f'{lift}@L2', wait=15))
        edges.append(Edge(f'{lift}2', 'hall2', hold=f'{lift}@L2', wait=15))
    planner = Planner(Roadmap(vertices, edges), AGV)
    assert planner.plan('hall1', 'hall2').travel_time == pytest.approx(38 + math.tau)
    assert (
        'far2' in planner.plan('hall1', 'hall2', traffic=Traffic(waits={'near@L1': 120})).vertices
    )


@pytest.mark.parametrize('knows_route', [True, False])
def test_each_replan_has_the_ride_just_once(knows_route):
    planner = Planner(twin_floors(), AGV)
    route = planner.plan('hall1', 'hall2', start_yaw=0)
    whole, after = route.vertices, 8 + math.tau
    for x, level, first, left in [
        (3, 'L1', 1, 15 + after),
        (8, 'L1', 2, 5 + after),
        (8.02, 'L2', 3, after + 5 * (not knows_route)),
        (8, 'L2', 3, after + 5 * (not knows_route)),
    ]:
        levels = {'start_level': level, 'goal_level': 'L2'}
        previous = route if knows_route else None
        route = planner.plan((x, 0), (0, 0), start_yaw=0, previous=previous, **levels)
        assert (route.vertices, route.travel_time) == (whole[first:], pytest.approx(left))


def test_a_position_is_on_one_level():
    roadmap = twin_floors()
    planner = Planner(
        Roadmap([*roadmap.vertices(), Vertex('roof', 50, 0, level='L2')], roadmap.edges()), AGV
    )
    assert planner.plan((1, 0), (0, 0), start_level='L2').vertices == ['hall2']
    assert planner.plan('lobby2', (0, 0)).levels == ('L2', 'L2')
    with pytest.raises(GoalOutsideMapError, match="every lane on level 'L1'"):
        planner.plan('hall1', (50, 0))
    with pytest.raises(InvalidRequestError, match="needs start_level, one of 'L1', 'L2'"):
        planner.plan((1, 0), 'hall2')
    with pytest.raises(InvalidRequestError, match=r"'L3' is no level.*'L1', 'L2'"):
        planner.plan('hall1', (0, 0), goal_level='L3')


@pytest.mark.parametrize(
    ('closed', 'is_valid'),
    [('hall1->lobby1', False), ('hall2->lobby2', True), ('lobby2->hall2', False)],
)
def test_a_closure_is_on_one_level(closed, is_valid):
    planner = Planner(twin_floors(), AGV)
    route = planner.plan('hall1', 'hall2')
    assert planner.invalid_poses(route.poses(), previous=route) == []
    assert (
        not planner.invalid_poses(route.poses(), None, Traffic([closed]), previous=route)
    ) == is_valid


def test_an_obstacle_is_on_one_level():
    traffic = Traffic(blocked=[(3, 0, 0.3)])
    planner = Planner(twin_floors(), AGV, floor_level='L1')
    assert planner.plan('lobby1', 'hall2', traffic=traffic).vertices[-1] == 'hall2'
    with pytest.raises(NoRouteError, match='obstacles'):
        planner.plan('lobby2', 'hall1', traffic=traffic)
    with pytest.raises(InvalidRequestError, match="floor_level is 'L1'"):
        planner.plan((3, 0), 'hall2', start_level='L2', traffic=traffic)
    with pytest.raises(InvalidRequestError, match='needs floor_level'):
        Planner(twin_floors(), AGV).plan('lobby1', 'hall2', traffic=traffic)


@needs_public_roadmaps
def test_in_a_small_cabin_it_backs_out_or_turns_only_if_its_body_fits():
    roadmap = load_roadmap(PUBLIC_ROADMAPS / 'rmf/two_floors.yaml', use_holds=True)

    def pivots(**fields):
        route = Planner(roadmap, replace(AGV, **fields)).plan('home_L1', 'home_L2')
        return [point.vertex for point in route.pivots]

    assert 'inside_lift_L2' not in pivots(max_reverse_speed=0.5)
    assert 'inside_lift_L2' in pivots(footprint='0.6x0.6')
    for fields in {}, {'footprint': '0.7x0.6'}:
        with pytest.raises(NoRouteError, match='reversing would open a route'):
            pivots(**fields)


def test_heights_and_loads_close_edges_and_a_load_has_its_own_limits():
    low = Edge('A', 'B', max_height=1.8, loads=['empty', 'crate'])
    roadmap, loads = (
        sketch('A>C C>B', low, A=(0, 0), B=(10, 0), C=(5, 2)),
        {'drum': {'max_speed': 0.5}},
    )

    def plan(height=1.0, load='empty', **options):
        planner = Planner(roadmap, replace(AGV, height=height), load=load, loads=loads)
        return planner.plan('A', 'B', **options)

    assert plan().vertices == plan(1.8, 'crate').vertices == ['A', 'B']
    assert plan(2.2).vertices == plan(load='drum').vertices == ['A', 'C', 'B']
    assert plan(load='drum').vehicle.max_speed == 0.5
    assert ["'loads'" in each for each in Planner(roadmap, AGV).warnings] == [True, False]
    with pytest.raises(SettingError, match=r"no load 'cart'.*'empty', 'crate', 'drum'"):
        plan(load='cart')
    with pytest.raises(NoRouteError, match="bars the AGV's load or height, such as A->B"):
        Planner(sketch('', low, A=(0, 0), B=(10, 0)), replace(AGV, height=2)).plan('A', 'B')


@needs_public_roadmaps
@pytest.mark.parametrize(
    ('load', 'speed'), [('Unstable_Load_Unit', 0.3), ('Stable_Load_Unit', 0.8)]
)
def test_a_lif_load_chooses_among_parallel_edges(load, speed):
    planner = Planner(load_roadmap(PUBLIC_ROADMAPS / 'lif/spec_10_12.json'), AGV, load=load)
    assert planner.plan('N1', 'N0').travel_time == pytest.approx(5 / speed)


def test_unknown_holds_and_negative_waits_are_refused():
    with pytest.raises(InvalidRequestError, match=r"no hold 'gate'.*it has 'door'"):
        Planner(corridor({'hold': 'door'})).plan('A', 'B', traffic=Traffic(open_holds=['gate']))
    with pytest.raises(InvalidRequestError, match="wait at hold 'door' must be finite"):
        Traffic(waits={'door': -1})
    with pytest.raises(RoadmapError, match='A->B has wait -1'):
        corridor({'wait': -1})


def compare(roadmap, rng, vehicle, trips, heuristic='auto'):
    load = rng.choice([None, 'empty', *roadmap.loads])
    planner = Planner(roadmap, vehicle, heuristic, load=load)
    for _ in range(trips):
        start, goal, *via = rng.sample(roadmap.ids, rng.choice([2, 2, 3]))
        yaws = {'start_yaw': random_yaw(rng), 'goal_yaw': random_yaw(rng)}
        known = {
            'open_holds': rng.sample(roadmap.holds, rng.choice([0, 1])),
            'waits': {rng.choice(roadmap.holds): rng.uniform(0, 20)},
        }
        expected = fastest_time(roadmap, vehicle, start, goal, via, load=load, **yaws, **known)
        try:
            route = planner.plan(start, goal, via, traffic=Traffic(**known), **yaws)
        except NoRouteError:
            assert expected == math.inf
        else:
            assert route.travel_time == pytest.approx(expected, rel=1e-6)
            assert_adds_up(route)


@pytest.mark.parametrize('seed', range(12))
def test_times_equal_the_oracles_in_random_buildings(seed):
    rng = random.Random(seed)
    roadmap = random_building(rng, on_grid=seed % 2 == 0, rules=seed % 4 == 0)
    vehicle = random_heavy_vehicle(rng) if seed % 3 else random_vehicle(rng)
    more = {'ramp_time': 0.4, 'curve_tolerance': 0.05} if seed % 5 == 0 else {}
    vehicle = replace(vehicle, height=rng.choice([0, 2]), robot_radius=0.5, **more)
    compare(roadmap, rng, vehicle, 4, rng.choice(['auto', 'auto', 'turn', 'turn_lookahead']))


@needs_public_roadmaps
@pytest.mark.parametrize('vehicle', [replace(AGV, robot_radius=0.4), HEAVY])
def test_times_equal_the_oracles_in_the_hotel(vehicle):
    hotel = load_roadmap(PUBLIC_ROADMAPS / 'rmf/hotel.yaml', use_holds=True)
    compare(hotel, random.Random(1), vehicle, 5)
