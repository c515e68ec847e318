"""Which place a start or a goal means. The AGV does 1 m/s and 0.5 rad/s."""

import math
from dataclasses import replace
from functools import partial

import pytest
from pytest import approx
from sketches import AGV, EAST, NORTH, QUARTER_TURN, SOUTH, WEST, corner, sketch, square

from agv_turn_planner import (
    Edge,
    GoalOutsideMapError,
    NoRouteError,
    Pivot,
    Planner,
    SettingError,
    Snapping,
    StartOutsideMapError,
    Traffic,
)

# A long lane A>C lies on top of a short one, A>B. Only B leads on to N.
STACKED = sketch('A>C A>B B>N', A=(0, 0), B=(5, 0), C=(10, 0), N=(5, 5))


class TestGoal:
    @pytest.mark.parametrize(
        ('goal', 'meant'),
        [
            ((9.995, 0.005), (10, 0)),
            ((9.7, 0.005), (9.7, 0)),
            ((9.7, 0.05), (10, 0)),
            ((9.4, 0.05), (9.4, 0)),
            ((5, -2), (5, 0)),
            ((11, -1), (10, 0)),
        ],
    )
    def test_exact_goals_stay_and_rough_ones_move(self, goal, meant):
        assert Planner(corner()).plan('A', goal).poses()[-1][:2] == approx(meant)

    @pytest.mark.parametrize('goal', [(5, -2.01), (1e308, -1e308)])
    def test_far_from_every_lane(self, goal):
        with pytest.raises(GoalOutsideMapError, match=r'more than 2 m.*\(0, 0\) to \(10, 10\)'):
            Planner(corner()).plan('A', goal)

    @pytest.mark.parametrize('closed', ['A->B', 'A->C'])
    def test_is_on_all_lanes_that_lie_on_top_of_each_other(self, closed):
        route = Planner(STACKED, AGV).plan('A', (3, 0), traffic=Traffic([closed]))
        assert route.travel_time == approx(3)

    def test_a_vertex_that_no_lane_leads_to_gives_way_to_the_lane_under_it(self):
        roadmap = sketch('A>C', A=(0, 0), marker=(5, 0), C=(10, 0))
        assert Planner(roadmap, AGV).plan('A', (5, 0)).travel_time == approx(5)


class TestGoalWhereTheAgvStands:
    """A rough goal moves to a vertex, which may be behind the AGV."""

    @pytest.mark.parametrize('roadmap', [square(), corner('A>B B>C')])
    @pytest.mark.parametrize('aside', [0.02, 0.2])
    def test_costs_no_lap(self, roadmap, aside):
        here, plan = (0.3, aside), partial(Planner(roadmap, AGV).plan, start_yaw=EAST)
        assert plan(here, here, goal_yaw=EAST).travel_time == 0
        assert plan(here, 'B', [here, here]).travel_time == approx(9.7)

    def test_off_the_lanes_costs_only_the_leg(self):
        assert Planner(corner('A>B'), AGV).plan((0.3, 0.3), (0.3, 0.3)).length == approx(0.3)

    def test_still_means_the_vertex_ahead(self):
        assert Planner(square()).plan((9.7, 0.02), (9.7, 0.02), start_yaw=EAST).vertices == ['B']

    def test_still_means_the_vertex_after_a_via_point(self):
        here = (0.3, 0.02)
        route = Planner(square('A>B B>C C>D D>A')).plan(here, 'C', ['B', here], start_yaw=EAST)
        assert route.vertices == [*'BCDABC']


class TestStartOnALane:
    def test_carries_on_to_the_vertex_ahead(self):
        route = Planner(corner(), AGV).plan((1, 0), 'A', start_yaw=EAST)
        assert (route.vertices, route.travel_time) == (['B', 'A'], approx(19 + 2 * QUARTER_TURN))

    def test_turns_round_when_that_is_allowed(self):
        planner = Planner(corner(), AGV, snapping=Snapping(allow_turning_round=True))
        assert planner.plan((1, 0), 'A', start_yaw=EAST).travel_time == approx(1 + 2 * QUARTER_TURN)

    def test_does_not_turn_round_onto_a_closed_edge(self):
        planner = Planner(square(), AGV, snapping=Snapping(allow_turning_round=True))
        route = planner.plan((1, 0), 'A', start_yaw=EAST, traffic=Traffic(['B->A']))
        assert route.vertices == [*'BCDA']

    def test_turns_round_when_it_faces_against_a_one_way_lane(self):
        route = Planner(corner('A>B'), AGV).plan((1, 0), 'B', start_yaw=WEST)
        assert route.travel_time == approx(9 + 2 * QUARTER_TURN)

    def test_goes_either_way_with_a_free_heading(self):
        assert Planner(corner(), AGV).plan((1, 0), 'A').travel_time == approx(1)

    @pytest.mark.parametrize(('yaw', 'first'), [(EAST, 'E'), (NORTH + 0.3, 'N'), (SOUTH, 'S')])
    def test_the_heading_picks_the_lane_at_a_crossing(self, yaw, first):
        roadmap = sketch('W-E S-N E-N', W=(-5, 0), E=(5, 0), S=(0, -5), N=(0, 5))
        assert Planner(roadmap, AGV).plan((0.01, 0.02), 'N', start_yaw=yaw).vertices[0] == first

    def test_the_heading_picks_between_lanes_side_by_side(self):
        roadmap = sketch('A>B B>C C>D D>A', A=(0, 0), B=(9, 0), C=(9, 0.2), D=(0, 0.2))
        assert Planner(roadmap, AGV).plan((4, 0.12), 'D', start_yaw=EAST).vertices == [*'BCD']

    @pytest.mark.parametrize(('goal', 'vertices'), [('C', 'C'), ('N', 'BN')])
    @pytest.mark.parametrize('x', [2, 4.95, 5.0, 5.05])
    def test_is_on_all_lanes_that_lie_on_top_of_each_other(self, x, goal, vertices):
        assert Planner(STACKED, AGV).plan((x, 0), goal, start_yaw=EAST).vertices == [*vertices]

    def test_does_not_slip_onto_a_closed_edge_that_lies_under_an_open_one(self):
        with pytest.raises(NoRouteError, match='closed edges'):
            Planner(STACKED, AGV).plan((2, 0), 'C', start_yaw=EAST, traffic=Traffic(['A->C']))


class TestStartBesideALane:
    """Controllers drift and cut corners by more than position_tolerance."""

    @pytest.mark.parametrize('aside', [0.09, 0.11, -0.24])
    def test_carries_on_with_no_leg_and_no_turning_round(self, aside):
        route = Planner(square(), AGV).plan((4, aside), 'D', start_yaw=EAST)
        assert (route.vertices, route.travel_time) == ([*'BCD'], approx(26 + 2 * QUARTER_TURN))

    def test_is_not_taken_to_be_on_a_side_lane_that_it_passes(self):
        roadmap = sketch('A>B B>C B>S', A=(0, 0), B=(10, 0), C=(20, 0), S=(10, -10))
        assert Planner(roadmap, AGV).plan((10, -0.15), 'C', start_yaw=EAST).travel_time == 10

    def test_cannot_slip_past_a_pivot_rule(self):
        points = {'A': (0, 0), 'N': (5, 0, Pivot.NONE), 'B': (9, 0), 'T': (5, 5)}
        with pytest.raises(NoRouteError, match="the one at 'N'"):
            Planner(sketch('A>N N>B N>T', **points)).plan((4.89, 0.11), 'T', start_yaw=EAST)

    def test_an_overshoot_past_the_tolerance_is_off_the_lanes(self):
        route = Planner(corner(), AGV).plan((10.2, 0), 'B', start_yaw=EAST)
        assert route.travel_time == approx(2 * QUARTER_TURN + 0.2)


class TestStartAtAVertex:
    @pytest.mark.parametrize('depth', [0, 0.08])
    @pytest.mark.parametrize('x', [4.95, 5])
    def test_a_door_is_not_skipped(self, x, depth):
        roadmap = sketch('A-G G-H H-B', A=(0, 0), G=(5, 0), H=(5 + depth, 0), B=(10, 0))
        plan = partial(Planner(roadmap, AGV).plan, (x, 0), start_yaw=EAST)
        assert plan('B', traffic=Traffic([], {'G->H': 60})).travel_time == approx(65 - depth)
        for goal in ('B', 'H'):
            with pytest.raises(NoRouteError, match='G->H'):
                plan(goal, traffic=Traffic(['G->H', 'H->G']))

    def test_a_lane_that_ends_beyond_a_closed_door_is_no_way_through(self):
        points = {'A': (0, 0), 'Z': (0, 0.5), 'G': (5, 0), 'H': (5, 0), 'B': (10, 0)}
        planner = Planner(sketch('A>G Z>H G>H H>B', **points), AGV)
        with pytest.raises(NoRouteError, match='G->H'):
            planner.plan((5, 0), 'B', start_yaw=0.05, traffic=Traffic(['G->H']))

    def test_a_door_that_closes_behind_the_agv_does_not_hold_it(self):
        roadmap = sketch('A-G G-H H-B', A=(0, 0), G=(5, 0), H=(5, 0), B=(10, 0))
        traffic = Traffic(['G->H', 'H->G'])
        route = Planner(roadmap, AGV).plan((5.05, 0), 'B', start_yaw=EAST, traffic=traffic)
        assert route.travel_time == approx(4.95)

    def test_a_wobble_does_not_end_a_trip_through_a_narrow_aisle(self):
        roadmap = sketch('A>N N>B', A=(0, 0), N=(5, 0, Pivot.NONE), B=(9, 0))
        assert Planner(roadmap, AGV).plan((5.02, 0), 'B', start_yaw=0.3).travel_time == approx(4.6)
        with pytest.raises(NoRouteError):
            Planner(roadmap, AGV).plan((5.02, 0), 'B', start_yaw=NORTH)

    @pytest.mark.parametrize('x', [4.85, 4.95, 5.05, 5.15])
    @pytest.mark.parametrize('yaw', [-0.3, -0.11, 0.11])
    def test_a_wobble_past_a_one_way_pivot_brings_no_spin_and_no_detour(self, x, yaw):
        points = {'A': (0, 0), 'N': (5, 0, Pivot.CW), 'B': (10, 0), 'S': (7.5, -1.5)}
        planner = Planner(sketch('A>N N>B N>S S>B', **points), AGV)
        route = planner.plan((x, 0), 'B', start_yaw=yaw)
        assert 'S' not in route.vertices
        assert route.travel_time == approx(10 - x + abs(yaw) / 0.5, abs=0.06)

    @pytest.mark.parametrize('rule', ['start_pivot', 'end_pivot'])
    def test_a_wobble_is_steered_out_under_an_edges_rule_too(self, rule):
        edges = [Edge(*ends, **{rule: Pivot.NONE}) for ends in ('AN', 'NB')]
        roadmap = sketch('', *edges, A=(0, 0), N=(5, 0), B=(10, 0))
        assert Planner(roadmap, AGV).plan((4.95, 0), 'B', start_yaw=0.2).travel_time == approx(5.4)

    def test_exactly_on_the_vertex_a_small_pivot_obeys_the_rule(self):
        roadmap = sketch('A>N N>B', A=(0, 0), N=(5, 0, Pivot.CW), B=(10, 0))
        route = Planner(roadmap, AGV).plan((5, 0), 'B', start_yaw=-0.2)
        assert route.pivots[0].turn == approx(0.2 - math.tau)

    @pytest.mark.parametrize('x', [0.05, 0.11])
    def test_a_wobble_does_not_hold_the_agv_in_a_dock(self, x):
        roadmap = sketch('A-B', A=(0, 0, Pivot.NONE), B=(10, 0))
        route = Planner(roadmap, AGV).plan((x, 0), 'B', start_yaw=0.11)
        assert route.travel_time == approx(10 - x + 0.22)

    @pytest.mark.parametrize('rule', [Pivot.CCW, Pivot.NONE])
    @pytest.mark.parametrize('y', [-0.02, 0.005, 0.02])
    def test_with_no_least_pivot_angle_noise_is_still_no_pivot(self, rule, y):
        roadmap = sketch('A>B B>T T>C', A=(0, 0), B=(10, 0, rule), T=(10, 0, rule), C=(10, 10))
        planner = Planner(roadmap, replace(AGV, min_pivot_angle=0))
        route = planner.plan((10, y), 'C', start_yaw=NORTH + 0.02)
        assert route.travel_time == approx(10.04, abs=0.03)

    def test_an_overshoot_does_not_steer_onto_a_forbidden_branch(self):
        roadmap = sketch('A>N N>B N>S', A=(0, 0), N=(5, 0, Pivot.NONE), B=(9, 0), S=(10, 0.7))
        with pytest.raises(NoRouteError, match="the one at 'N'"):
            Planner(roadmap, AGV).plan((5.05, 0), 'S', start_yaw=EAST)

    def test_an_overshoot_still_takes_the_turn(self):
        roadmap = sketch('A>B B>E B>C', A=(0, 0), B=(10, 0), E=(20, 0), C=(10, 10))
        route = Planner(roadmap, AGV).plan((10.08, 0), 'C', start_yaw=EAST)
        assert (route.vertices, route.travel_time) == (['B', 'C'], approx(10 + QUARTER_TURN))

    def test_once_it_has_set_off_no_pose_is_behind_it(self):
        route = Planner(corner(), AGV).plan((0.08, 0), 'B', start_yaw=EAST)
        assert (route.travel_time, route.poses()[0][0]) == approx((9.92, 0.08))

    @pytest.mark.parametrize('aside', [0, -0.07])
    def test_nosing_into_a_closed_edge_does_not_open_it(self, aside):
        route = Planner(square(), AGV).plan(
            (0.08, aside), 'B', start_yaw=0, traffic=Traffic(['A->B'])
        )
        assert route.vertices == [*'ADCB']

    @pytest.mark.parametrize('yaw', [EAST, EAST - 0.5])
    def test_the_rule_of_the_edge_that_it_came_by_holds(self, yaw):
        edge = Edge('A', 'B', end_pivot=Pivot.CW)
        roadmap = sketch('B>C', edge, A=(0, 0), B=(10, 0), C=(10, 10))
        route = Planner(roadmap, AGV).plan((10, 0.02), 'C', start_yaw=yaw)
        assert route.pivots[0].turn == approx(-1.5 * math.pi - yaw)

    def test_a_wobble_does_not_make_a_gentle_bend_a_forbidden_pivot(self):
        roadmap = sketch('A>B B>C', A=(0, 0), B=(10, 0, Pivot.NONE), C=(20, 0.8))
        route = Planner(roadmap, AGV).plan((9.98, 0), 'C', start_yaw=-0.05)
        assert (route.vertices, route.pivots) == (['B', 'C'], [])
        assert route.travel_time == approx(math.hypot(10, 0.8) + (0.05 + math.atan(0.08)) / 0.5)


class TestStartOffTheLanes:
    def test_the_legs_time_and_turns_count(self):
        route = Planner(corner(), AGV).plan((4, 1.5), 'B', start_yaw=EAST)
        assert route.travel_time == approx(QUARTER_TURN + 1.5 + QUARTER_TURN + 6)
        assert route.poses()[0] == approx((4, 1.5, SOUTH))

    def test_joins_at_a_vertex_when_that_is_nearest(self):
        route = Planner(corner(), AGV).plan((-1.5, 0), 'B', start_yaw=EAST)
        assert (route.vertices, route.travel_time) == (['A', 'B'], approx(11.5))

    def test_finishes_its_leg_when_that_brushes_another_lane(self):
        roadmap = sketch('B>A B>C', A=(0, 0), B=(10, 0), C=(20, -10))
        route = Planner(roadmap, AGV).plan((9.91, 0.09), 'C', start_yaw=-math.pi / 4)
        assert route.travel_time == approx(math.hypot(10, 10), abs=0.13)

    def test_does_not_join_a_closed_lane(self):
        traffic = Traffic(['A->B', 'B->A'])
        route = Planner(square(), AGV).plan((1.2, 1), 'B', start_yaw=EAST, traffic=traffic)
        assert route.vertices == [*'DCB']

    @pytest.mark.parametrize('depth', [0, 0.08])
    @pytest.mark.parametrize('start', [(4.8, 0.3), (4.5, 1.5)])
    def test_does_not_join_beyond_a_door(self, start, depth):
        roadmap = sketch('A>G G>H H>B', A=(0, 0), G=(5, 0), H=(5 + depth, 0), B=(10, 0))
        plan = partial(Planner(roadmap, AGV).plan, start, 'B', start_yaw=EAST)
        assert plan(traffic=Traffic([], {'G->H': 60})).vertices == [*'GHB']
        with pytest.raises(NoRouteError, match='G->H'):
            plan(traffic=Traffic(['G->H']))

    def test_has_no_route_when_every_lane_in_reach_is_closed(self):
        with pytest.raises(NoRouteError, match='closed edges'):
            Planner(corner('A>B')).plan((4, 1), 'B', traffic=Traffic(['A->B']))

    def test_goes_straight_to_a_goal_beside_it(self):
        route = Planner(corner('A>B'), AGV).plan((4, 1), (3.95, 0))
        assert route.travel_time == approx(math.hypot(1, 0.05))

    @pytest.mark.parametrize('start', [(4, 2.01), (-1e308, 1e308)])
    def test_too_far(self, start):
        with pytest.raises(StartOutsideMapError, match='max_snap_distance'):
            Planner(corner(), AGV).plan(start, 'B')


def test_a_tolerance_out_of_range_is_refused():
    with pytest.raises(SettingError, match='position_tolerance must be a number from 0 to 10 m'):
        Snapping(position_tolerance=-1)
    with pytest.raises(SettingError, match='True or False'):
        Snapping(allow_turning_round='false')
