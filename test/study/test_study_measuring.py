import math
from collections import Counter
from itertools import permutations

import pytest
from oracle import fastest_time
from sketches import AGV, HEAVY, sketch

from agv_turn_planner import SettingError, Vehicle
from agv_turn_planner.study.cases import ARRIVAL_EDGE, ONCE_PER_VERTEX, Batch, Case, Protocol
from agv_turn_planner.study.layouts import arbitrary, rectangular
from agv_turn_planner.study.measuring import Key, Tally, measure
from agv_turn_planner.study.metric import (
    START_YAW,
    ArrivalEdge,
    expansions_per_element,
    sample_by_length,
    sample_pairs,
)
from agv_turn_planner.study.once_per_vertex import OncePerVertex
from agv_turn_planner.study.tables import METRIC, Tables, margin_95, select
from agv_turn_planner.study.time_saved import IdealRoutes, compare_routes


@pytest.mark.parametrize('heuristic', ['euclidean', 'turn'])
def test_once_per_vertex_keeps_the_soonest_arrival_though_it_faces_the_wrong_way(heuristic):
    roadmap = sketch('S>A S>B A>M B>M M>G', S=(0, 0), A=(-1, 1), B=(6, 1), M=(4, 1), G=(2, 1))
    vehicle = Vehicle(max_speed=1.0, max_rotation_speed=1.0)
    once, exact = (
        kind(roadmap, vehicle, heuristic).search('S', 'G', 0.0)
        for kind in (OncePerVertex, ArrivalEdge)
    )
    assert (once.travel_time, exact.travel_time) == pytest.approx((16.268, 13.224), abs=1e-3)
    assert (once.elements, once.expansions) == (3, 4)


@pytest.mark.parametrize('kind', [OncePerVertex, ArrivalEdge])
def test_the_start_counts_as_an_expansion_and_the_goal_does_not(kind):
    assert kind(rectangular(6), Vehicle(), 'turn').search('0_0', '5_0', 0.0) == (5.0, 5, 5)


def test_once_per_vertex_takes_for_ever_where_there_is_no_route():
    searcher = OncePerVertex(sketch('A>B', A=(0, 0), B=(1, 0)), AGV, 'turn')
    assert searcher.search('B', 'A', 0.0).travel_time == math.inf


def test_the_metric_divides_sums_and_gains_nothing_from_a_repeated_query():
    roadmap, pairs = rectangular(8), [('0_0', '1_0'), ('1_1', '6_6'), ('1_1', '6_6')]
    cold = [ArrivalEdge(roadmap, AGV, 'turn').search(*pair, START_YAW) for pair in pairs]
    _, elements, expansions = map(sum, zip(*cold, strict=True))
    assert expansions_per_element(roadmap, AGV, 'turn', pairs) == expansions / elements > 1


def test_the_metric_refuses_auto():
    with pytest.raises(SettingError, match='reuses earlier searches'):
        expansions_per_element(rectangular(4), AGV, 'auto', [('0_0', '1_0')])


def test_pairs_are_seeded_distinct_and_split_into_parts_without_loss():
    roadmap = rectangular(4)
    every = list(permutations(roadmap.ids, 2))
    assert sample_pairs(roadmap, None, 0) == sample_pairs(roadmap, 999, 0) == every
    some = sample_pairs(roadmap, 50, seed=1)
    assert len(set(some) & set(every)) == 50
    assert some != sample_pairs(roadmap, 50, seed=2)
    parts = [sample_pairs(roadmap, 50, 1, slice(part, None, 3)) for part in range(3)]
    assert sorted(pair for part in parts for pair in part) == sorted(some)


def test_a_sample_by_length_has_as_many_long_routes_as_short_ones():
    roadmap = rectangular(6)
    shortest = ArrivalEdge(roadmap, Vehicle(max_rotation_speed=1e6), 'turn')
    pairs = sample_by_length(roadmap, 3, seed=0)
    lengths = Counter(shortest.search(*pair, 0.0).elements for pair in set(pairs))
    assert [lengths[length] for length in range(11)] == [0] + [3] * 10


def test_the_full_protocol_asks_for_every_ordered_pair_once():
    protocol, case = Protocol(sizes=(4,), pairs=None), Case('rectangular', 4, by_length=True)
    batches = [batch for batch in protocol.batches() if batch.case == case]
    queries = Counter()
    for batch in batches:
        for key, tally in measure(protocol, batch).items():
            if (key.search, key.heuristic) == (ARRIVAL_EDGE, 'turn'):
                queries[key.length] += tally.queries
    assert len(batches) > 1
    assert (queries.total(), queries[1]) == (16 * 15, rectangular(4).edge_count)
    assert len(list(protocol.batches())) == protocol.batch_count


def test_misses_are_those_that_the_oracle_finds():
    protocol, case = Protocol(instances=1, pairs=60), Case('arbitrary', 8)
    roadmap = arbitrary(8, protocol.seed_for('points', case, 0))
    once = OncePerVertex(roadmap, case.vehicle, 'turn')
    excesses = [
        once.search(*pair, 0.0).travel_time
        / fastest_time(roadmap, case.vehicle, *pair, start_yaw=0.0)
        - 1
        for pair in sample_pairs(roadmap, 60, protocol.seed_for('pairs', case, 0))
    ]
    tallies = measure(protocol, Batch(case, 0, 0))
    tally = tallies[Key(case, 0, ONCE_PER_VERTEX, 'turn', 0)]
    assert tally.misses == sum(excess > 1e-9 for excess in excesses) > 0
    assert (tally.excess, tally.worst_excess) == pytest.approx((sum(excesses), max(excesses)))
    assert {each.misses for key, each in tallies.items() if key.search == ARRIVAL_EDGE} == {0}


def test_tables_average_over_instances_and_leave_out_rare_lengths():
    protocol = Protocol(sizes=(4,), instances=2)
    samples = Tally(10, 20, 10, 1, 0.1, 0, 0.1), Tally(10, 160, 40, 3, 0.1, 0, 0.05)
    tallies = {
        Key(case, instance, *method, 0): samples[instance]
        for case in protocol.cases
        for method in case.methods
        for instance in range(protocol.instances_of(case))
    }
    by_length = protocol.main_case._replace(by_length=True)
    for length, queries in ((2, 40), (3, 39)):
        tallies[Key(by_length, 0, ARRIVAL_EDGE, 'turn', length)] = Tally(queries, 120, 80)
    tables = Tables(protocol, tallies)

    assert [(row['route_elements'], row[METRIC]) for row in tables.figure5()] == [(2, 1.5)]
    wanted = {'shape': 'arbitrary', 'blocked': False, 'search': ONCE_PER_VERTEX}
    [mean] = select(tables.figure6(), heuristic='turn', **wanted)
    assert (mean[METRIC], mean['ci95']) == pytest.approx((3.0, 12.706), abs=1e-3)
    [missed] = select(tables.misses(), heuristic='turn', **wanted)
    percents = [missed[f'{name}_percent'] for name in ('missed', 'mean_excess', 'worst_excess')]
    assert percents == pytest.approx([20, 5, 10])
    assert margin_95([1.0]) is None


def test_a_trip_starts_along_a_lane_into_its_start_and_needs_a_route():
    roadmap = sketch('A>B B>C C>D', A=(0, 0), B=(0, 10), C=(10, 10), D=(10, 10))
    [trip] = compare_routes(roadmap, AGV, [('B', 'C'), ('C', 'A'), ('C', 'D')], seed=0)
    assert trip[2:] == pytest.approx((math.pi / 2, 10 + math.pi, 10 + math.pi))
    assert not trip.is_slower


def test_the_papers_route_is_timed_for_the_real_vehicle():
    # By P and Q it turns less, but stops once more than by R.
    points = {'A': (0, 0), 'P': (10, 2), 'Q': (20, 2), 'R': (15, -5), 'G': (30, 0)}
    roadmap = sketch('A>P P>Q Q>G A>R R>G', **points)
    [trip] = compare_routes(roadmap, HEAVY, [('A', 'G')], 0, IdealRoutes)
    by_p, by_r = math.atan(0.2), 2 * math.atan(1 / 3)
    assert trip.rival == pytest.approx(math.hypot(10, 2) + 5 + 12 + 4 * math.sqrt(by_p))
    assert trip.fastest == pytest.approx(math.hypot(15, 5) + 8 + 2 * math.sqrt(by_r))
