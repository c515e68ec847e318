"""Acceleration, reversing and curves, on routes whose times can be worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from sketches import AGV, EAST, HEAVY, NORTH, SOUTH, WEST, corner, sketch, square

from agv_turn_planner import (
    Drive,
    Edge,
    InvalidRequestError,
    NoRouteError,
    Pivot,
    Planner,
    Roadmap,
    Route,
    SettingError,
    Snapping,
    Traffic,
    Vehicle,
    Vertex,
)

REVERSING = replace(AGV, max_reverse_speed=0.5)
OUT_OF_THE_BAY = Edge('Y', 'A', drive=Drive.BACKWARD)
BAY = sketch('A>Y A-B', OUT_OF_THE_BAY, Y=(0, 3, Pivot.NONE), A=(0, 0), B=(10, 0))
ARC = sketch('A>B C>D', Edge('B', 'C', radius=2), A=(0, 0), B=(8, 0), C=(10, 2), D=(10, 10))
# A lane straight on through B and E, and two ways to C.
LADDER = sketch('A>B B>E B>C E>F F>C', A=(0, 0), B=(10, 0), E=(20, 0), F=(20, 10), C=(10, 10))


@pytest.mark.parametrize(
    ('roadmap', 'yaw', 'speed', 'seconds'),
    [
        (sketch('S>G', S=(0, 0), G=(10, 0)), EAST, 0, 9.0),
        (
            sketch(
                'S>a a>b b>c c>d d>G', S=(0, 0), a=(2, 0), b=(4, 0), c=(6, 0), d=(8, 0), G=(10, 0)
            ),
            EAST,
            0,
            9.0,
        ),
        (sketch('S>G', S=(0, 0), G=(2, 0)), EAST, 0, 4.0),
        (sketch('S>a', Edge('a', 'G', 0.2), S=(0, 0), a=(10, 0), G=(12, 0)), EAST, 0, 18.82),
        (sketch('S>a a>G', S=(0, 0), a=(10, 0), G=(10, 10)), EAST, 0, 20.57),
        (
            sketch('S>a b>G', Edge('a', 'b', radius=1), S=(0, 0), a=(9, 0), b=(10, 1), G=(10, 10)),
            EAST,
            0,
            15.57,
        ),
        (
            sketch('A>G', Edge('S', 'A', drive=Drive.BACKWARD), S=(0, 3), A=(0, 0), G=(10, 0)),
            NORTH,
            0,
            18.57,
        ),
        (sketch('S>G', S=(0, 0), G=(10, 0)), EAST, 2, 7.0),
    ],
)
def test_worked_values(roadmap, yaw, speed, seconds):
    route = Planner(roadmap, HEAVY).plan('S', 'G', start_yaw=yaw, start_speed=speed)
    assert route.travel_time == approx(seconds, abs=0.005)


@pytest.mark.parametrize(
    'name',
    ['max_acceleration', 'max_deceleration', 'max_rotation_acceleration', 'max_reverse_speed'],
)
def test_a_negative_limit_is_refused(name):
    with pytest.raises(SettingError, match=f'{name} must be a number from 0 to'):
        Vehicle(**{name: -0.5})


class TestReversing:
    def test_it_backs_out_of_a_bay_with_its_true_heading(self):
        route = Planner(BAY, REVERSING).plan((0, 3), (2, 0), start_yaw=NORTH, goal_yaw=EAST)
        assert route.travel_time == approx(11.14, abs=0.005)
        assert [(run.length, run.backward) for run in route.runs] == [(3, True), (2, False)]
        expected = [(0, 3, NORTH), (0, 1.5, NORTH), (0, 0, NORTH), (0, 0, EAST), (2, 0, EAST)]
        assert route.poses(2) == approx(np.array(expected))
        assert route.speed_limits(2).tolist() == [-0.5, -0.5, 0, 1, 0]

    @pytest.mark.parametrize('start', [(0, 3), (0, 1.5), 'Y'])
    def test_without_it_the_message_says_that_it_would_help(self, start):
        with pytest.raises(NoRouteError, match='reversing would open a route'):
            Planner(BAY, AGV).plan(start, (2, 0), start_yaw=NORTH)

    def test_it_backs_out_from_half_way_in(self):
        route = Planner(BAY, REVERSING).plan((0, 1.5), 'A', start_yaw=NORTH)
        assert route.travel_time == approx(3)

    def test_it_backs_out_of_a_closed_aisle_without_turning(self):
        roadmap = sketch('A>B', Edge('B', 'A', drive=Drive.EITHER), A=(0, 0), B=(10, 0))
        planner = Planner(roadmap, REVERSING, snapping=Snapping(drive_off_closed_edges=False))
        route = planner.plan((4, 0), 'A', start_yaw=EAST, traffic=Traffic(['A->B']))
        assert (route.travel_time, route.pivots) == (approx(8), [])
        assert planner.invalid_poses(route.poses(), (4, 0), Traffic(['A->B'])) == []

    def test_a_path_is_valid_only_in_the_gear_that_its_yaws_show(self):
        edges = Edge('A', 'B', id='ahead'), Edge('A', 'B', drive=Drive.BACKWARD, id='back')
        planner = Planner(sketch('', *edges, A=(0, 0), B=(10, 0)), REVERSING)
        for yaw, its_own, other in ((EAST, 'ahead', 'back'), (WEST, 'back', 'ahead')):
            path = [(0, 0, yaw), (10, 0, yaw)]
            assert planner.invalid_poses(path, traffic=Traffic([its_own])) == [1]
            assert planner.invalid_poses(path, traffic=Traffic([other])) == []
        assert planner.invalid_poses([(0, 0, NORTH), (10, 0, NORTH)]) == []

    def test_the_way_back_to_a_goal_is_valid_beside_another_lane(self):
        roadmap = sketch('A>B B>C C>E E>B', A=(0, 0), B=(10, 0), C=(20, 0), E=(15, 5))
        planner = Planner(roadmap, REVERSING)
        route = planner.plan((10.3, 0), 'B', start_yaw=EAST)
        assert (route.length, planner.invalid_poses(route.poses())) == (approx(0.3), [])

    def test_a_change_of_gear_is_a_stop(self):
        route = Planner(BAY, HEAVY).plan('A', 'A', ['Y'], start_yaw=NORTH)
        assert [run.time for run in route.runs] == approx([2 * math.sqrt(6), 7])
        assert route.pivots == []

    def test_closing_an_edge_closes_it_both_ways_round(self):
        roadmap = sketch('', Edge('A', 'B', drive=Drive.EITHER), A=(0, 0), B=(10, 0))
        with pytest.raises(NoRouteError, match='A->B'):
            Planner(roadmap, REVERSING).plan('A', 'B', traffic=Traffic(['A->B']))


class TestCurves:
    def test_an_arc_needs_no_stop(self):
        route = Planner(ARC, AGV).plan((0, 0), (10, 10), start_yaw=EAST, goal_yaw=NORTH)
        assert (route.travel_time, route.pivots) == (approx(16 + math.pi), [])
        x, y, yaw = route.poses().T
        on_arc = (x > 8) & (y < 2)
        assert on_arc.sum() == 62
        assert np.hypot(x - 8, y - 2)[on_arc] == approx(2)
        assert yaw[on_arc] == approx(np.arctan2(x - 8, 2 - y)[on_arc])
        assert np.hypot(*(route.polyline()[1:-1] - (8, 2)).T) == approx(2)

    def test_starts_and_goals_match_to_the_curve_and_not_its_chord(self):
        start, goal = ((8 + 2 * math.sin(a), 2 - 2 * math.cos(a)) for a in (0.5, 1.2))
        route = Planner(ARC, AGV).plan(start, goal, start_yaw=0.5, goal_yaw=1.2)
        assert route.travel_time == approx(1.4)

    def test_a_path_is_valid_along_it_and_not_along_its_chord(self):
        planner = Planner(ARC, AGV)
        path = planner.plan('A', 'D').poses()
        assert planner.invalid_poses(path) == []
        assert len(planner.invalid_poses(path, traffic=Traffic(['B->C']))) in range(60, 66)
        assert planner.invalid_poses([(0, 0), (8, 0), (10, 2), (10, 10)]) == [2]

    def test_an_edges_rate_of_turn_limits_the_speed(self):
        edge = Edge('B', 'C', radius=2, max_rotation_speed=0.25)
        route = Planner(sketch('', edge, B=(8, 0), C=(10, 2)), AGV).plan('B', 'C')
        assert route.travel_time == approx(2 * math.pi)

    def test_the_grid_heuristics_are_refused(self):
        with pytest.raises(SettingError, match='B->C is curved'):
            Planner(ARC, AGV, 'grid')


class TestAMovingStart:
    @pytest.mark.parametrize(
        ('x', 'speed', 'way'),
        [(9, 0, 'BC'), (5, 2, 'BC'), (6, 2.1, 'BC'), (8, 2, 'BEFC'), (10, 2, 'BEFC')],
    )
    def test_it_turns_only_where_it_can_brake(self, x, speed, way):
        route = Planner(LADDER, HEAVY).plan((x, 0), 'C', start_yaw=EAST, start_speed=speed)
        assert route.vertices == [*way]

    def test_it_passes_a_slow_lane_that_it_cannot_brake_for(self):
        edges = Edge('B', 'G', max_speed=0.5), Edge('B', 'H')
        roadmap = sketch('A>B H>G', *edges, A=(0, 0), B=(10, 0), G=(11, 0), H=(20, 0.5))
        planner = Planner(roadmap, HEAVY)
        for speed, way in ((2, 'BHG'), (1, 'BG')):
            assert planner.plan((9, 0), 'G', start_yaw=EAST, start_speed=speed).vertices == [*way]

    @pytest.mark.parametrize('x', [9.5, 10.05, 10.2, 10.3])
    def test_just_past_a_fork_it_does_not_swerve_onto_a_slow_lane(self, x):
        points = {'A': (0, 0), 'B': (10, 0), 'C': (11, 1), 'E': (20, 0)}
        roadmap = sketch('A>B B>E E>C', Edge('B', 'C', radius=1), **points)
        route = Planner(roadmap, HEAVY).plan((x, 0), 'C', start_yaw=EAST, start_speed=2)
        assert route.vertices[-2:] == ['E', 'C']

    @pytest.mark.parametrize(('speed', 'seconds'), [(0.32, 0), (2, 3.4)])
    def test_over_its_lanes_limit_it_brakes_unless_that_is_noise(self, speed, seconds):
        roadmap = sketch('', Edge('A', 'B', 0.3), A=(0, 0), B=(10, 0))
        route = Planner(roadmap, HEAVY).plan((1, 0), 'B', start_yaw=EAST, start_speed=speed)
        assert route.waypoints[0].drive_time == approx(seconds)

    @pytest.mark.parametrize('speed', [0.5, 2])
    @pytest.mark.parametrize('traffic', [Traffic(), Traffic(['A->B'])])
    def test_it_brakes_in_mid_lane_to_back_up(self, speed, traffic):
        roadmap = sketch('A>B', Edge('B', 'A', drive=Drive.BACKWARD), A=(0, 0), B=(30, 0))
        planner = Planner(roadmap, HEAVY)
        route = planner.plan((4, 0), 'A', start_yaw=EAST, start_speed=speed, traffic=traffic)
        runs = [(speed**2, 2 * speed), (4 + speed**2, 2 * (4 + speed**2) + 1)]
        assert np.array([run[2:4] for run in route.runs]) == approx(np.array(runs))
        assert planner.invalid_poses(route.poses(), (4, 0), traffic) == []

    def test_with_no_other_way_the_stop_is_planned_all_the_same(self):
        route = Planner(corner('A>B B>C'), HEAVY).plan((9, 0), 'C', start_yaw=0, start_speed=2)
        assert route.travel_time == approx(4 + (math.pi / 2 + 1) + 9)

    def test_steering_on_the_move_is_no_pivot(self):
        route = Planner(LADDER, HEAVY).plan((10, 0.05), 'E', start_yaw=0.2, start_speed=2)
        assert (route.travel_time, route.pivots) == (approx(7), [])

    def test_it_does_not_swerve_onto_a_branch_that_needs_a_pivot(self):
        roadmap = sketch('A>B B>E B>S E>S', A=(0, 0), B=(10, 0), E=(20, 0), S=(20, 1.3))
        for x in (9.95, 10.05, 10.1):
            route = Planner(roadmap, HEAVY).plan((x, 0), 'S', start_yaw=EAST, start_speed=2)
            assert route.vertices[-2:] == ['E', 'S']

    def test_lagging_into_a_curve_it_keeps_to_the_curve(self):
        roadmap = sketch(
            'A>B B>E C>D',
            Edge('B', 'C', radius=1),
            A=(0, 0),
            B=(8, 0),
            E=(20, 0),
            C=(9, 1),
            D=(9, 9),
        )
        for x in (8.05, 8.12):
            route = Planner(roadmap, HEAVY).plan((x, 0), 'D', start_yaw=EAST, start_speed=1)
            assert (route.vertices[-2:], route.pivots) == (['C', 'D'], [])

    def test_with_no_limit_on_acceleration_the_speed_changes_nothing(self):
        assert Planner(LADDER, AGV).plan((9, 0), 'C', start_speed=1).vertices == ['B', 'C']

    @pytest.mark.parametrize('speed', [math.nan, math.inf, None, '1'])
    def test_a_senseless_speed_is_refused(self, speed):
        with pytest.raises(InvalidRequestError, match='start_speed'):
            Planner(LADDER, HEAVY).plan('A', 'C', start_speed=speed)


class TestAHeadingAtAPlace:
    ROADMAP = Roadmap([Vertex('A', 0, 0), Vertex('B', 10, 0, yaw=NORTH)], [Edge('A', 'B')])

    @pytest.mark.parametrize('goal', ['B', (10.1, 0.1)])
    @pytest.mark.parametrize(('asked', 'heading'), [(None, NORTH), (SOUTH, SOUTH)])
    def test_it_holds_unless_the_request_gives_one(self, goal, asked, heading):
        route = Planner(self.ROADMAP, AGV).plan('A', goal, goal_yaw=asked)
        assert (route.travel_time, route.poses()[-1][2]) == approx((10 + math.pi, heading))

    def test_a_via_point_ignores_it(self):
        roadmap = Roadmap(
            [*self.ROADMAP.vertices(), Vertex('C', 20, 0)], [Edge(*'AB'), Edge(*'BC')]
        )
        assert Planner(roadmap, AGV).plan('A', 'C', ['B']).travel_time == approx(20)


class TestTrajectory:
    @pytest.mark.parametrize(
        ('roadmap', 'start', 'goal'),
        [
            (ARC, 'A', 'D'),
            (BAY, 'Y', 'B'),
            (corner(pivot=Pivot.CW), 'A', 'C'),
            (sketch('A>B B>C', A=(0, 0), B=(5, 0), C=(10, 0.3)), 'A', 'C'),
        ],
    )
    def test_driving_its_speeds_follows_its_poses_within_the_limits(self, roadmap, start, goal):
        route = Planner(roadmap, HEAVY).plan(start, goal, start_yaw=NORTH, goal_yaw=WEST)
        time, x, y, yaw, speed, rate = route.trajectory(0.002).T
        assert (time[0], time[-1], yaw[0], yaw[-1]) == approx((0, route.travel_time, NORTH, WEST))
        steps = np.diff(time)
        driven = np.cumsum((speed * np.exp(1j * yaw))[:-1] * steps) + complex(x[0], y[0])
        assert np.abs(driven - (x + 1j * y)[1:]).max() < 0.01
        assert abs(math.remainder(NORTH + (rate[:-1] * steps).sum() - WEST, math.tau)) < 0.07
        assert np.abs(np.diff(speed) / steps).max() <= 0.5 + 1e-6
        assert np.abs(rate).max() <= 1 + 1e-6

    def test_key_points_are_where_the_motion_changes(self):
        keys = Planner(LADDER, HEAVY).plan('A', 'E', start_yaw=EAST).key_points()
        expected = [(0, 0, 0, 2), (4, 4, 2, 2), (10, 16, 2, 2), (14, 20, 0, 0)]
        assert keys[:, [0, 1, 4, 6]] == approx(np.array(expected))

    def test_a_route_of_no_length_is_one_row(self):
        route = Planner(square(), HEAVY).plan('B', 'B', start_yaw=NORTH)
        assert route.trajectory().tolist() == [[0, 10, 0, NORTH, 0, 0]]
        assert route.runs == []

    def test_a_route_made_of_waypoints_alone_has_one_too(self):
        route = Planner(corner(), AGV).plan('A', 'C')
        remade = Route(route.waypoints, route.travel_time, route.expansions)
        assert remade.trajectory(1) == approx(route.trajectory(1))

    @pytest.mark.parametrize('step', [0, -1, math.nan, 1e-12])
    def test_a_senseless_step_is_refused(self, step):
        with pytest.raises(SettingError, match='step'):
            Planner(corner()).plan('A', 'B').trajectory(step)
