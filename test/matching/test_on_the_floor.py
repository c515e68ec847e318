"""A blocked lane, a stop that runs long, and a turn with no room. 1 m/s and 0.5 rad/s."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from sketches import AGV, EAST, HEAVY, NORTH, QUARTER_TURN, WEST, sketch, square

from agv_turn_planner import (
    Drive,
    Edge,
    NoRouteError,
    Pivot,
    Planner,
    Snapping,
    Traffic,
    load_roadmap,
)

REVERSING = replace(AGV, max_reverse_speed=0.5)
NEVER_DRIVE_OFF = Snapping(drive_off_closed_edges=False)
POINTS = {'A': (0, 0), 'B': (10, 0), 'E': (30, 0), 'C': (10, 10)}
WAREHOUSE = Path(__file__).parents[2] / 'config' / 'roadmaps' / 'warehouse.yaml'


class TestABlockedLane:
    def test_it_goes_back_and_round_and_the_old_path_is_invalid(self):
        planner, traffic = Planner(square(), AGV, snapping=NEVER_DRIVE_OFF), Traffic(['A->B'])
        old = planner.plan((4, 0), 'B', start_yaw=EAST).poses()
        route = planner.plan((4, 0), 'B', start_yaw=EAST, traffic=traffic)
        assert (route.vertices, route.travel_time) == ([*'ADCB'], approx(49.71, abs=0.005))
        assert planner.invalid_poses(old, (4, 0), traffic) == list(range(1, len(old)))
        assert planner.invalid_poses(route.poses(), (4, 0), traffic) == []

    @pytest.mark.parametrize('yaw', np.linspace(-3, 3, 7))
    def test_it_keeps_to_that_while_it_turns_round(self, yaw):
        planner = Planner(square(), AGV, snapping=NEVER_DRIVE_OFF)
        route = planner.plan((4, 0), 'B', start_yaw=yaw, traffic=Traffic(['A->B']))
        assert route.vertices == [*'ADCB']

    def test_with_both_ways_closed_it_leaves_the_way_that_it_came(self):
        planner, both = Planner(square(), AGV, snapping=NEVER_DRIVE_OFF), Traffic(['A->B', 'B->A'])
        old = planner.plan((4, 0), 'B', start_yaw=EAST).poses()
        route = planner.plan((4, 0), 'B', start_yaw=EAST, traffic=both)
        assert (route.vertices, route.travel_time) == ([*'ADCB'], approx(49.71, abs=0.005))
        assert planner.invalid_poses(old, (4, 0), both) == list(range(1, len(old)))
        assert planner.invalid_poses(route.poses(), (4, 0), both) == []
        with pytest.raises(NoRouteError, match='closed edges'):
            planner.plan((4, 0), (5, 0), start_yaw=EAST, traffic=both)

    def test_by_default_it_drives_off(self):
        route = Planner(square(), AGV).plan((4, 0), 'B', start_yaw=EAST, traffic=Traffic(['A->B']))
        assert route.travel_time == approx(6)

    def test_a_way_to_back_out_does_not_keep_it_from_driving_off(self):
        lane = Edge('A', 'B', drive=Drive.EITHER)
        planner = Planner(sketch('', lane, lane.reversed(), **POINTS), REVERSING)
        route = planner.plan((9, 0), 'B', start_yaw=EAST, traffic=Traffic(['A->B']))
        assert route.travel_time == approx(1)
        with pytest.raises(NoRouteError):  # it is on an open lane, so it enters no closed one
            planner.plan((1, 0), 'A', start_yaw=EAST, traffic=Traffic(['B->A']))


@pytest.mark.parametrize('lanes', ['A-E', 'A-B B-E', 'A-B', 'B-E'])
class TestPastTheGoal:
    def plan(self, lanes, vehicle, x=10.2, yaw=EAST):
        roadmap = sketch(lanes, **{name: at for name, at in POINTS.items() if name in lanes})
        planner = Planner(roadmap, vehicle)
        route = planner.plan((x, 0), (10, 0), start_yaw=yaw, goal_yaw=EAST)
        assert planner.invalid_poses(route.poses(), (x, 0)) == []
        return route

    def test_it_turns_round(self, lanes):
        assert self.plan(lanes, AGV).travel_time == approx(12.77, abs=0.005)

    @pytest.mark.parametrize('yaw', [0.5, 1.5, 2.5])
    def test_it_keeps_to_that_in_mid_turn(self, lanes, yaw):
        assert self.plan(lanes, AGV, yaw=yaw).travel_time == approx(12.77 - 2 * yaw, abs=0.005)

    @pytest.mark.parametrize('way', ['-', '>'])
    def test_it_backs_up_if_it_can(self, lanes, way):
        route = self.plan(lanes.replace('-', way), REVERSING)
        assert (route.travel_time, route.pivots) == (approx(0.4), [])
        assert route.poses(0.1) == approx(np.array([(10.2, 0, 0), (10.1, 0, 0), (10, 0, 0)]))
        assert route.segments[-1].backward


def test_farther_past_the_goal_it_carries_on():
    planner = Planner(sketch('A-E', **POINTS), REVERSING)
    assert planner.plan((10.51, 0), (10, 0), start_yaw=EAST).vertices == ['E']


@pytest.mark.parametrize('goal', ['C', 'B', (10.5, 0)])
@pytest.mark.parametrize('overrun', [0.2, 0.3, 0.45])
@pytest.mark.parametrize('reverse', [0, 0.5])
def test_a_stop_that_is_running_long_never_changes_the_route(goal, overrun, reverse):
    planner = Planner(sketch('A-B B-E B-C', **POINTS), replace(HEAVY, max_reverse_speed=reverse))
    planner.plan((0, 0), goal, start_yaw=EAST)
    rest = (10 if isinstance(goal, str) else goal[0]) + overrun
    for speed in np.linspace(2, 0, 41):  # braking at 0.5 m/s²
        route = planner.plan((rest - speed**2, 0), goal, start_yaw=EAST, start_speed=speed)
        assert 'E' not in route.vertices, speed


class TestPastAVertex:
    @staticmethod
    def assert_merges(planner, point, yaw, vertices):
        """It turns where it stands, and meets the lane to C at 9 cm a metre."""
        route = planner.plan(point, 'C', start_yaw=yaw)
        aside, angle = point[0] - 10, math.atan(0.09)
        length = 10 - point[1] + aside * math.tan(angle / 2)
        assert route.travel_time == approx(length + 2 * (NORTH - yaw + 2 * angle), abs=0.01)
        assert (route.vertices, route.poses()[0][:2]) == (vertices, approx(point))
        assert planner.invalid_poses(route.poses(), point) == []

    def test_it_may_roll_on_up_to_the_tolerance(self):
        for speed, way in ((0.5, 'BC'), (0.8, 'EBC')):
            planner = Planner(sketch('A-B B-E B-C', **POINTS), HEAVY)
            assert planner.plan((10.15, 0), 'C', start_yaw=0, start_speed=speed).vertices == [*way]

    @pytest.mark.parametrize(
        'roadmap',
        [
            sketch('A>B B>P P>E B>C', P=(10.45, 0, Pivot.NONE), **POINTS),
            sketch('A>B B>C', Edge('B', 'E', rotation_allowed=False), **POINTS),
        ],
    )
    def test_it_needs_room_to_turn_where_it_stands(self, roadmap):
        with pytest.raises(NoRouteError, match='pivot rules'):
            Planner(roadmap, AGV).plan((10.45, 0), 'C', start_yaw=EAST)

    @pytest.mark.parametrize('lanes', ['A-B B-E B-C', 'A>B B>E B>C', 'A>B B>C'])
    @pytest.mark.parametrize('x', [10.15, 10.5])
    @pytest.mark.parametrize('yaw', [EAST, 0.7, NORTH])
    def test_it_still_turns_there(self, lanes, x, yaw):
        self.assert_merges(Planner(sketch(lanes, **POINTS), AGV), (x, 0), yaw, ['B', 'C'])

    @pytest.mark.parametrize('lanes', ['A-B B-E B-C', 'A>B B>E B>C', 'A>B B>C'])
    def test_it_backs_up_to_it_if_it_can(self, lanes):
        planner = Planner(sketch(lanes, **POINTS), REVERSING)
        route = planner.plan((10.4, 0), 'C', start_yaw=EAST)
        assert route.travel_time == approx(0.8 + QUARTER_TURN + 10)
        assert (route.poses()[0][0], route.pivots[0].vertex) == (approx(10.4), 'B')
        assert planner.invalid_poses(route.poses(), (10.4, 0)) == []

    @pytest.mark.parametrize('y', [0.15, 0.3, 0.45])
    def test_it_keeps_to_that_as_it_sets_off_beside_the_lane(self, y):
        planner = Planner(sketch('A>B B>E B>C', **POINTS), AGV)
        self.assert_merges(planner, (10.4, y), NORTH, ['C'])

    @pytest.mark.parametrize('yaw', [EAST, 0.7, NORTH])
    def test_also_when_it_had_only_just_set_off_from_there(self, yaw):
        self.assert_merges(Planner(sketch('B-E B-C', **POINTS), AGV), (10.15, 0), yaw, ['B', 'C'])

    def test_a_via_point_there_is_passed(self):
        planner = Planner(sketch('A-B B-E B-C', **POINTS), AGV)
        assert planner.plan((10.3, 0), 'C', ['B'], start_yaw=EAST).vertices == ['B', 'C']

    def test_beyond_the_tolerance_it_carries_on(self):
        planner = Planner(sketch('A-B B-E B-C', **POINTS), AGV)
        assert planner.plan((10.51, 0), 'C', start_yaw=EAST).vertices == [*'EBC']

    def test_short_of_the_vertex_it_drives_there_first(self):
        route = Planner(sketch('A-B B-E B-C', **POINTS), AGV).plan((9.7, 0), 'C', start_yaw=EAST)
        assert route.travel_time == approx(10.3 + QUARTER_TURN)

    def test_the_rule_there_holds(self):
        roadmap = sketch('A>B B>E B>C', **POINTS | {'B': (10, 0, Pivot.NONE)})
        with pytest.raises(NoRouteError):
            Planner(roadmap, AGV).plan((10.2, 0), 'C', start_yaw=EAST)

    def test_a_vertex_of_another_lane_is_not_one_that_it_passed(self):
        roadmap = sketch('A>E P>Q Q>C', P=(0, 0.2), Q=(10, 0.2), **POINTS)
        with pytest.raises(NoRouteError):
            Planner(roadmap, AGV).plan((10.3, 0), 'C', start_yaw=EAST)


class TestNoRoomToTurn:
    @pytest.mark.parametrize('goal', [(12, 17), (12, 17.03), (12, 16.6)])
    def test_beside_a_vertex_between_the_racks(self, goal):
        with pytest.raises(NoRouteError, match="forbid the turn to the goal's heading"):
            Planner(load_roadmap(WAREHOUSE), AGV).plan('inbound_1', goal, goal_yaw=EAST)

    def test_a_rule_reaches_as_far_as_goal_snap_radius(self):
        planner = Planner(sketch('A-B', A=(0, 0), B=(10, 0, Pivot.CW)), AGV)
        turns = [planner.plan('A', (x, 0), goal_yaw=NORTH).pivots[-1].turn for x in (9.4, 9.6)]
        assert turns == approx([NORTH, NORTH - math.tau])

    @pytest.mark.parametrize(
        'roadmap',
        [
            sketch('A>B', A=(0, 0, Pivot.NONE), B=(10, 0, Pivot.NONE)),
            sketch('', Edge('A', 'B', start_pivot=Pivot.NONE, end_pivot=Pivot.NONE), **POINTS),
            sketch('', Edge('A', 'B', rotation_allowed=False), **POINTS),
        ],
    )
    def test_anywhere_on_a_lane_with_the_rule_at_both_ends(self, roadmap):
        planner = Planner(roadmap, AGV)
        for start, yaw, goal, goal_yaw in [
            ((2, 0), EAST, (5, 0), NORTH),
            ((5, 0), EAST, (5, 0), NORTH),
            ((2, 0), WEST, 'B', None),
            ((2, 0), 1.5, (5, 0), None),
            ((2, 0.12), WEST, (5, 0), None),
            ((2, 1), EAST, (5, 0), None),
        ]:
            with pytest.raises(NoRouteError, match='pivot rules'):
                planner.plan(start, goal, start_yaw=yaw, goal_yaw=goal_yaw)
        for start in ((2, 0), (5, 0)):  # steering is no pivot
            assert planner.plan(start, (5, 0), start_yaw=0.2, goal_yaw=EAST).travel_time < 3.5

    @pytest.mark.parametrize('start', [(2, 0), (5, 0), (5.3, 0)])
    def test_where_rotation_is_forbidden_it_steers_without_turning_on_the_spot(self, start):
        planner = Planner(sketch('', Edge('A', 'B', rotation_allowed=False), **POINTS), REVERSING)
        assert planner.plan(start, (5, 0), start_yaw=0.3, goal_yaw=EAST).pivots == []
        with pytest.raises(NoRouteError, match="goal's heading"):
            planner.plan(start, (5, 0), start_yaw=EAST, goal_yaw=0.3)

    def test_turning_round_at_a_via_point(self):
        roadmap = sketch('A-B B-E', A=(0, 0, Pivot.NONE), B=(10, 0, Pivot.NONE), E=(30, 0))
        planner = Planner(roadmap, AGV, snapping=Snapping(allow_turning_round=True))
        assert planner.plan('A', 'A', [(5, 0)], start_yaw=EAST).vertices == [*'ABEBA']
