import math

from pytest import approx
from sketches import AGV, EAST, QUARTER_TURN, sketch

from agv_turn_planner import Edge, Planner
from agv_turn_planner.study.shortest_route import ShortestRoutes


def test_the_shortest_route_is_timed_with_its_turns_and_speed_limits():
    # A staircase through S and T, or round the outside through B with a single pivot.
    points = {'A': (0, 0), 'B': (11, 0), 'S': (4, 0), 'T': (4, 4), 'C': (10, 4)}
    planner = Planner(sketch('A>S S>B B>C T>C', Edge('S', 'T', speed_factor=0.5), **points), AGV)
    route = ShortestRoutes(planner).plan((1, 1), 'C', start_yaw=EAST)
    assert route.vertices == [*'STC']
    assert route.travel_time == approx(1 + 3 + 8 + 6 + 4 * QUARTER_TURN)
    assert planner.plan((1, 1), 'C', start_yaw=EAST).vertices == [*'SBC']


def test_among_equally_short_routes_it_turns_least():
    points = {'A': (0, 0), 'B': (4, 0), 'C': (4, 4), 'D': (0, 4)}
    planner = Planner(sketch('A>B B>C A>D D>C', **points), AGV)
    assert ShortestRoutes(planner).plan('A', 'C', start_yaw=math.pi / 2).vertices == [*'ADC']
