import math
import random

import pytest
from oracle import fastest_time
from sketches import AGV, corner, grid, random_roadmap, random_vehicle, random_yaw, sketch

from agv_turn_planner import Planner, Roadmap, SettingError, Vertex
from agv_turn_planner.search.astar import Approach
from agv_turn_planner.search.heuristics import HEURISTICS, prepare_heuristic
from agv_turn_planner.search.network import Network
from agv_turn_planner.search.states import LanePoint


@pytest.mark.parametrize('name', HEURISTICS)
def test_no_estimate_is_above_the_true_time(name):
    compared = 0
    for seed in range(25):
        rng = random.Random(seed)
        roadmap = random_roadmap(rng, on_grid=name in ('cui', 'grid'), rules=False, links=False)
        vehicle, goal, goal_yaw = random_vehicle(rng), rng.choice(roadmap.ids), random_yaw(rng)
        network = Network(roadmap, vehicle)
        approaches = [
            Approach(
                LanePoint(lane, roadmap.lengths[lane]),
                vehicle.turn(roadmap.headings[lane], goal_yaw)[1],
            )
            for lane in network.lanes_into[roadmap.index[goal]]
        ]
        if not approaches:
            continue
        estimate = prepare_heuristic(name, network)(approaches)
        for lane, edge in enumerate(roadmap.edges()):
            yaws = {'start_yaw': roadmap.headings[lane], 'goal_yaw': goal_yaw}
            true_time = fastest_time(roadmap, vehicle, edge.target, goal, **yaws)
            assert estimate(lane) <= true_time + 1e-9, (seed, edge)
            compared += true_time < math.inf
    assert compared > 300


def test_turn_is_the_papers_formula():
    # From B, heading east, to C, which is entered heading north-west and left facing west.
    roadmap = sketch('A>B B>X X>C', A=(0, 0), B=(10, 0), X=(20, 0), C=(10, 10))
    last_turn = (math.pi / 4) / 0.5
    approach = Approach(LanePoint(2, roadmap.lengths[2]), last_turn)
    estimate = prepare_heuristic('turn', Network(roadmap, AGV))([approach])
    assert estimate(0) == pytest.approx(10 + (math.pi / 2 + math.pi / 4) / 0.5 + last_turn)


def test_better_estimates_expand_less():
    roadmap = grid(12)
    pairs = [random.Random(seed).sample(roadmap.ids, 2) for seed in range(30)]
    totals = {}
    for name in HEURISTICS:
        planner = Planner(roadmap, AGV, name)
        totals[name] = sum(planner.plan(*pair, start_yaw=0.0).expansions for pair in pairs)
    assert totals['zero'] > totals['euclidean'] > max(totals['cui'], totals['turn'])
    assert totals['turn'] > max(totals['turn_lookahead'], totals['grid'], totals['landmarks'])


@pytest.mark.parametrize('name', ['cui', 'grid'])
def test_a_grid_heuristic_is_refused_where_a_lane_is_slanted(name):
    with pytest.raises(SettingError, match=r'could overestimate.*A->C runs at 45 degrees'):
        Planner(corner('A-B B-C A>C'), AGV, name)


def test_an_unknown_heuristic_is_refused_with_the_choices():
    with pytest.raises(SettingError, match=r"did you mean 'landmarks'.*choose from auto, zero"):
        Planner(corner(), AGV, 'landmark')


def test_auto_prepares_landmarks_on_a_large_roadmap():
    roadmap = grid(20)
    auto, turn, landmarks = (
        Planner(roadmap, AGV, name).plan('1_1', '18_15', start_yaw=math.pi).expansions
        for name in ('auto', 'turn', 'landmarks')
    )
    assert auto == landmarks < turn


def test_auto_prepares_no_table_for_a_hub_with_thousands_of_lanes():
    spokes = {f's{n}': (50 * math.cos(n), 50 * math.sin(n)) for n in range(20_000)}
    roadmap = sketch(' '.join(f'hub-{spoke}' for spoke in spokes), hub=(0, 0), **spokes)
    assert Planner(roadmap, AGV).plan('s0', 's3').vertices == ['s0', 'hub', 's3']


@pytest.mark.parametrize('name', HEURISTICS)
def test_a_roadmap_may_have_no_edges(name):
    planner = Planner(Roadmap([Vertex('alone', 0, 0)], []), AGV, name)
    assert planner.plan((0, 0), 'alone').vertices == ['alone']
