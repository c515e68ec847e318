"""Requests whose right answer can be worked out by hand. The AGV does 1 m/s and 0.5 rad/s."""

import math
from dataclasses import replace

import pytest
from pytest import approx
from sketches import AGV, EAST, NORTH, QUARTER_TURN, SOUTH, WEST, corner, grid, sketch, square

from agv_turn_planner import (
    Edge,
    InvalidRequestError,
    NoRouteError,
    Pivot,
    Planner,
    PlanningCancelledError,
    PlanningTimeoutError,
    SettingError,
    Snapping,
    Traffic,
    UnknownEdgeError,
    UnknownPlaceError,
    Vehicle,
)


@pytest.mark.parametrize(
    ('start', 'goal', 'seconds', 'vertices'),
    [
        ((0, 0, EAST), (10, 10, NORTH), 23.14, 'ABC'),
        ((4, 0, EAST), (10, 10, NORTH), 19.14, 'BC'),
        ((4.5, 0, EAST), (10, 10, NORTH), 18.64, 'BC'),
        ((9, 0.1, EAST), (10, 10, NORTH), 14.14, 'BC'),
        ((0, 0, EAST), (7, 0, EAST), 7, 'A'),
        ((0, 0, EAST), (10, 0, NORTH), 13.14, 'AB'),
        ((0, 0, EAST), (0, 0, EAST), 0, 'A'),
        ((4, 0, EAST), (4, 0, EAST), 0, ''),
        ((0, 0, EAST), (0, 0, WEST), 6.28, 'A'),
        ((10.04, 0, EAST), (10, 0, EAST), 0, 'B'),
        ((7.04, 0.03, EAST), (7, 0, EAST), 0, ''),
    ],
)
def test_trips_round_a_corner(start, goal, seconds, vertices):
    route = Planner(corner(), AGV).plan(start[:2], goal[:2], start_yaw=start[2], goal_yaw=goal[2])
    assert route.travel_time == approx(seconds, abs=0.005)
    assert route.vertices == list(vertices)
    assert route.poses()[-1] == approx(goal)


@pytest.mark.parametrize('heuristic', ['turn', 'auto'])
@pytest.mark.parametrize('places', [('0', '4'), ((0, 0), (2, 1))])
def test_the_soonest_arrival_at_a_vertex_may_face_the_wrong_way(heuristic, places):
    points = {'0': (0, 0), '1': (-1, 1), '2': (6, 1), '3': (4, 1), '4': (2, 1)}
    roadmap = sketch('0>1 0>2 1>3 2>3 3>4', **points)
    route = Planner(roadmap, Vehicle(1, 1), heuristic).plan(*places, start_yaw=0)
    assert (route.vertices, route.travel_time) == (['0', '2', '3', '4'], approx(13.224, abs=5e-4))


def test_an_edge_of_no_length_keeps_the_heading():
    roadmap = sketch('A-B B-B2 B2-C', A=(0, 0), B=(10, 0), B2=(10, 0), C=(10, 10))
    route = Planner(roadmap, AGV).plan((0, 0), (10, 10), start_yaw=EAST, goal_yaw=NORTH)
    assert route.travel_time == approx(20 + QUARTER_TURN)
    assert [pivot.vertex for pivot in route.pivots] == ['B2']
    assert [tuple(pose) for pose in route.poses(100)] == [
        (0, 0, EAST),
        (10, 0, EAST),
        (10, 0, NORTH),
        (10, 10, NORTH),
    ]


@pytest.mark.parametrize(
    ('limits', 'seconds'),
    [
        ({'max_speed': 0.2}, 20),
        ({'max_speed': 5}, 12),
        ({'travel_time': 7}, 17),
        ({'travel_time': 1}, 12),
        ({'max_speed': 0.2, 'travel_time': 7}, 20),
    ],
)
def test_an_edge_takes_the_longest_of_its_times(limits, seconds):
    roadmap = sketch('A>B', Edge('B', 'C', **limits), A=(0, 0), B=(10, 0), C=(12, 0))
    assert Planner(roadmap, AGV).plan('A', 'C').travel_time == approx(seconds)


def test_only_a_pivot_costs_the_overhead():
    roadmap = sketch('A>B B>C C>D', A=(0, 0), B=(10, 0, Pivot.NONE), C=(20, 0.5), D=(20, 10.5))
    route = Planner(roadmap, replace(AGV, pivot_overhead=3)).plan('A', 'D')
    assert route.travel_time == approx(20 + math.hypot(10, 0.5) + QUARTER_TURN + 3)
    assert [pivot.vertex for pivot in route.pivots] == ['C']


@pytest.mark.parametrize(('rule', 'quarters'), [(Pivot.CCW, 1), (Pivot.CW, -3)])
def test_a_one_way_pivot_may_go_the_long_way_round(rule, quarters):
    route = Planner(corner(pivot=rule), AGV).plan('A', 'C')
    assert route.travel_time == approx(20 + abs(quarters) * QUARTER_TURN)
    assert [pivot.turn for pivot in route.pivots] == [approx(quarters * math.pi / 2)]


def test_a_route_may_pass_a_vertex_twice():
    #      C
    #      |      B forbids pivots, so the AGV goes round by E and S to cross it northward.
    # A -- B -- E
    #      |  /
    #      S
    points = {'A': (0, 0), 'B': (5, 0, Pivot.NONE), 'E': (9, 0), 'S': (5, -4), 'C': (5, 5)}
    assert Planner(sketch('A>B B>E E>S S>B B>C', **points)).plan('A', 'C').vertices == [*'ABESBC']


def test_the_rules_of_both_edges_at_a_vertex_hold():
    edges = Edge('A', 'B', end_pivot=Pivot.CW), Edge('B', 'C', start_pivot=Pivot.CCW)
    with pytest.raises(NoRouteError, match="forbid a turn on every way, such as the one at 'B'"):
        Planner(sketch('', *edges, A=(0, 0), B=(10, 0), C=(10, 10))).plan('A', 'C')


def test_two_equally_good_arrivals_do_not_rule_each_other_out():
    roadmap = sketch('A>B A>B B>C C>D', A=(0, 0), B=(5, 0), C=(5, 5), D=(9, 5))
    assert Planner(roadmap, AGV).plan('A', 'D').vertices == [*'ABCD']


def test_any_vertex_of_a_station_will_do():
    roadmap = sketch('A-B B-C', A=(0, 0), B=(10, 0), C=(10, 10), stations={'dock': ['C', 'B']})
    assert Planner(roadmap, AGV).plan('A', 'dock').vertices == ['A', 'B']


class TestViaPoints:
    def test_repeats_cost_nothing(self):
        vias = [(0, 0), (10, 0), 'B']
        route = Planner(square(), AGV).plan((0, 0), (10, 10), vias, start_yaw=0, goal_yaw=NORTH)
        assert (route.vertices, route.travel_time) == ([*'ABC'], approx(20 + QUARTER_TURN))

    def test_the_whole_trip_is_optimal_not_each_leg(self):
        points = {'S': (0, 0), 'L': (-1, 1), 'R': (6, 1), 'V': (4, 1), 'G': (2, 1)}
        planner = Planner(sketch('S>L S>R L>V R>V V>G', **points), Vehicle(1, 0.2))
        assert planner.plan('S', 'V', start_yaw=1.5).vertices == [*'SLV']
        assert planner.plan('S', 'G', ['V'], start_yaw=1.5).vertices == [*'SRVG']

    @pytest.mark.parametrize(('allowed', 'metres'), [(False, 20), (True, 8)])
    def test_turning_round_in_mid_lane_needs_permission(self, allowed, metres):
        planner = Planner(corner(), AGV, snapping=Snapping(allow_turning_round=allowed))
        route = planner.plan('A', 'A', ['A', (4, 0)], start_yaw=EAST)
        assert route.travel_time == approx(metres + 2 * QUARTER_TURN)

    @pytest.mark.parametrize('aside', [0, 0.08, 0.2])
    def test_one_that_was_just_overshot_is_passed(self, aside):
        route = Planner(corner('A>B B>C'), AGV).plan((4.08, aside), 'B', [(4, 0)], start_yaw=EAST)
        assert route.travel_time == approx(5.92)


class TestTraffic:
    def test_a_closure_holds_for_its_request_only(self):
        planner = Planner(square(), AGV)
        routes = [planner.plan('A', 'B', traffic=Traffic(closed)) for closed in ([], ['A->B'], [])]
        assert [''.join(route.vertices) for route in routes] == ['AB', 'ADCB', 'AB']

    @pytest.mark.parametrize(('goal', 'metres'), [('B', 6), ((7, 0), 3)])
    def test_the_agv_drives_off_an_edge_that_closes_under_it(self, goal, metres):
        planner = Planner(square(), AGV)
        route = planner.plan((4, 0), goal, start_yaw=EAST, traffic=Traffic(['A->B']))
        assert route.travel_time == approx(metres)

    @pytest.mark.parametrize(('seconds', 'expected'), [(1, 10), (25, 25)])
    def test_a_time_is_never_below_the_edges_least(self, seconds, expected):
        traffic = Traffic(travel_times={'A->B': seconds})
        assert Planner(square(), AGV).plan('A', 'B', traffic=traffic).travel_time == expected

    @pytest.mark.parametrize(
        ('name', 'hint'),
        [
            ('A->C', "from there it has 'A->B', 'A->D'"),
            ('a->B', "it has no vertex 'a'"),
            ('AB', "name an edge as 'FROM->TO'"),
        ],
    )
    def test_an_unknown_edge_is_refused(self, name, hint):
        with pytest.raises(UnknownEdgeError, match=f'{name!r}; {hint}'):
            Planner(square(), AGV).plan('A', 'B', traffic=Traffic([name]))

    def test_a_number_will_do_for_an_edges_id(self):
        roadmap = sketch('', Edge('A', 'B', id=7), A=(0, 0), B=(1, 0))
        with pytest.raises(NoRouteError, match='closed edges'):
            Planner(roadmap).plan('A', 'B', traffic=Traffic([7]))

    @pytest.mark.parametrize('seconds', [-1, math.nan, math.inf, '3'])
    def test_a_senseless_time_is_refused(self, seconds):
        with pytest.raises(InvalidRequestError, match="edge 'A->B'"):
            Traffic(travel_times={'A->B': seconds})

    def test_one_name_is_not_taken_for_a_list_of_letters(self):
        with pytest.raises(InvalidRequestError, match='list of edges'):
            Traffic('A->B')


class TestFailure:
    def test_lanes_that_are_not_connected(self):
        planner = Planner(square('A-B C-D'), AGV)
        with pytest.raises(NoRouteError, match=r"from 'A' to \(5, 10\): no lanes lead there"):
            planner.plan('A', (5, 10))
        assert planner.plan('A', 'B').travel_time == 10

    def test_a_goal_behind_the_agv_on_a_one_way_lane(self):
        with pytest.raises(NoRouteError, match='points the wrong way'):
            Planner(corner('A>B B>C')).plan((6, 0), (3, 0), start_yaw=EAST)

    def test_a_via_point_that_cannot_be_reached_is_named(self):
        with pytest.raises(NoRouteError, match="from via point 1 at 'B' to via point 2 at 'C'"):
            Planner(square('A-B C-D')).plan('A', 'A', ['B', 'C'])

    def test_closures(self):
        with pytest.raises(NoRouteError, match=r'closed edges are the cause, such as B->C$'):
            Planner(square()).plan('A', 'C', start_yaw=EAST, traffic=Traffic(['D->C', 'B->C']))

    def test_a_time_that_is_as_good_as_for_ever(self):
        with pytest.raises(NoRouteError, match=r'counts as closed, such as B->C$'):
            Planner(corner()).plan('A', 'C', traffic=Traffic([], {'A->B': 60, 'B->C': 3e38}))

    @pytest.mark.parametrize('argument', ['vehicle', 'snapping'])
    def test_a_setting_of_another_type(self, argument):
        with pytest.raises(SettingError, match=f'{argument} must be a'):
            Planner(corner(), **{argument: 'turn'})

    def test_a_goal_heading_that_a_pivot_rule_forbids(self):
        with pytest.raises(NoRouteError, match="the goal's heading"):
            Planner(corner(pivot=Pivot.NONE)).plan('A', 'B', goal_yaw=SOUTH)

    def test_a_file_name_in_place_of_a_roadmap(self):
        with pytest.raises(SettingError, match='see load_roadmap'):
            Planner('site.yaml')

    def test_running_out_of_time_for_the_cause_still_says_no_route(self):
        with pytest.raises(NoRouteError, match='before the cause was found'):
            Planner(corner()).plan('A', 'C', traffic=Traffic(['B->C']), time_limit=0)

    def test_a_misspelt_place(self):
        with pytest.raises(UnknownPlaceError, match=r"'b' \(did you mean 'B'\?\)"):
            Planner(corner()).plan('A', 'b')

    @pytest.mark.parametrize(
        ('request_', 'message'),
        [
            ({'start': 3}, r'start must be a vertex id \(text\)'),
            ({'goal': (1, 2, 3)}, 'goal must be a vertex id'),
            ({'goal': (math.nan, 0)}, 'goal must have finite'),
            ({'via': [(0, math.inf)]}, 'via point 1 must have finite'),
            ({'via': 5}, 'via must be a list'),
            ({'via': 'AB'}, 'via must be a list'),
            ({'via': ['B'] * 1001}, 'at most 1000 via points'),
            ({'traffic': ['A->B']}, 'traffic must be a Traffic'),
            ({'time_limit': '1'}, 'time_limit must be a number'),
            ({'start_yaw': math.nan}, "start's yaw"),
            ({'goal_yaw': '90deg'}, "goal's yaw"),
        ],
    )
    def test_a_malformed_request(self, request_, message):
        with pytest.raises(InvalidRequestError, match=message):
            Planner(corner()).plan(**{'start': 'A', 'goal': 'C', **request_})

    def test_the_time_limit(self):
        with pytest.raises(PlanningTimeoutError, match='limit of 0 s'):
            Planner(grid(10), AGV, 'zero').plan('0_0', '9_9', time_limit=0)

    def test_a_search_under_way_can_be_cancelled(self):
        answers = iter([False, False, True])
        with pytest.raises(PlanningCancelledError):
            Planner(grid(20), AGV, 'zero').plan('0_0', '19_19', cancelled=lambda: next(answers))
