"""Chooses the pieces of a mesh that are worth a lane, by a local search.

A choice costs its mean trip time, and a price for its lanes, its junctions and its clutter. The
search tries a short cut for the trips that lose most, and tries to do without each lane.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations, groupby
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..common.geometry import Floats, Ints, Mask
from .corners import Bar
from .mesh import Mesh, tree_of

Terminal: TypeAlias = Mapping[int, float]  # the moves that leave it, each with its seconds

_LANE = 0.012  # s of the mean trip that a lane must save, for each second that it takes to drive
_JUNCTION, _CLUTTER = 0.0016, 0.02  # as shares of the mean trip
_NO_WAY = 1e6  # s

_ROOMY, _ROOMIER = 1.2, 2.0  # m between junctions: among places, and where none ties them down
_NARROWEST = math.radians(25)  # between two lanes at a junction
_THRIFTS = (
    0.5,
    1.5,
    0.2,
    1.0,
)  # one a round: what a trip pays for new lane, as a share of its time
_MOST_ORIGINS = 24
_MOST_TRIES = 60  # lanes that one round tries to do without
_MOST_REPAIRS = 3


class Lane(NamedTuple):
    """Pieces in a row on one line, from one node to another."""

    first: int
    last: int
    pieces: range


class Choice(NamedTuple):
    """Some of a mesh's pieces."""

    cost: float
    used: Mask
    lanes: list[Lane]
    times: Floats  # by origin and terminal
    turns: Ints  # rows of two moves, between which a trip turns


class Selection:
    """Serves the trips between terminals. `places` are nodes, and the `built` pieces all stay."""

    def __init__(
        self, mesh: Mesh, terminals: Sequence[Terminal], places: Collection[int], built: Mask
    ) -> None:
        self._mesh, self._places, self._built = mesh, places, built
        self._trip = 0.0  # s; the mean, once all are joined
        self._roomy = _ROOMY if places else _ROOMIER
        self._nodes = mesh.tails[[min(terminal) for terminal in terminals]]
        self._origins = np.arange(0, len(terminals), math.ceil(len(terminals) / _MOST_ORIGINS))
        # Each terminal's row is filled up with its own moves again.
        width = max(map(len, terminals))
        self._exits = np.array([np.resize(list(each), width) for each in terminals])
        self._exit_times = np.array([np.resize(list(each.values()), width) for each in terminals])
        self._tree = tree_of(mesh.points)

    def best(self, bar: Bar, rounds: int = len(_THRIFTS)) -> Choice:
        """Return the cheapest choice that the search finds."""
        best = self._judge(self._built)
        lacking = np.ones_like(best.times)
        while (lacking := lacking * (best.times >= _NO_WAY)).any():
            best = self._judge(best.used | self._repair(best, lacking, 1.0), prune=False)
            lacking.flat[lacking.argmax()] = 0.0  # also if there is no way, which `check` tells
        self._trip = best.times[best.times < _NO_WAY].mean()
        best = self._judge(best.used)
        for number, thrift in enumerate(_THRIFTS[:rounds]):
            for row, origin in bar(list(enumerate(self._origins))):
                costs, ways = self._new_ways(best, origin, thrift)
                for goal in np.argsort(costs - best.times[row], kind='stable')[:3]:
                    if (ways[goal] & ~best.used).any():
                        best = min(best, self._judge(best.used | ways[goal]), key=_cost)
            parts = list(self._parts(best))
            step = math.ceil(len(parts) / _MOST_TRIES) or 1
            for pieces in bar(parts[number % step :: step]):
                if best.used[pieces].all():
                    best = min(best, self._without(best, pieces, thrift), key=_cost)
        return best

    def _parts(self, choice: Choice) -> Iterator[list[int]]:
        """Yield the pieces of each lane, and of each line that has several."""
        for _, group in groupby(choice.lanes, lambda lane: self._mesh.lines[lane.pieces[0]]):
            lanes = [[n for n in lane.pieces if not self._built[n]] for lane in group]
            lanes = [pieces for pieces in lanes if pieces]
            if len(lanes) > 1:
                yield [piece for pieces in lanes for piece in pieces]
            yield from lanes

    def _without(self, choice: Choice, pieces: list[int], thrift: float) -> Choice:
        used = choice.used.copy()
        used[pieces] = False
        best = trial = self._judge(used, prune=False)
        for _ in range(_MOST_REPAIRS):
            if best.cost < choice.cost:
                break
            way = self._repair(trial, trial.times - choice.times, thrift, pieces)
            if not (way & ~trial.used).any():
                break
            trial = self._judge(trial.used | way, prune=False)
            best = min(best, trial, key=_cost)
        return self._judge(best.used) if best.cost < choice.cost else choice

    def _repair(
        self, choice: Choice, losses: Floats, thrift: float, barred: Sequence[int] = ()
    ) -> Mask:
        """Return the pieces of a new way for the trip that has lost most."""
        row, goal = np.unravel_index(losses.argmax(), losses.shape)
        way: Mask = self._new_ways(choice, self._origins[row], thrift, barred)[1][goal]
        return way

    def _new_ways(
        self, choice: Choice, origin: int, thrift: float, barred: Sequence[int] = ()
    ) -> tuple[Floats, Mask]:
        """Return the cost and the pieces of the best way to each terminal, with new lanes."""
        mesh, used = self._mesh, choice.used
        times = mesh.times * (1 + thrift * mesh.prices * ~used)
        times[list(barred)] = _NO_WAY
        junctions = np.unique([*self._places, *(end for lane in choice.lanes for end in lane[:2])])
        is_crowded, is_on_a_lane = np.zeros((2, len(mesh.points)), bool)
        for near in self._tree.query_ball_point(
            self._tree.data[junctions.astype(int)], 0.6 * self._roomy
        ):
            is_crowded[near] = True
        is_crowded[junctions.astype(int)] = False
        is_on_a_lane[mesh.tips[used]] = True
        is_new = ~(used[mesh.before // 2] & used[mesh.after // 2])
        at = mesh.tails[mesh.after]
        makes_junction = is_new & (mesh.is_turn | is_on_a_lane[at])
        turn_times = mesh.turn_times + makes_junction * (thrift / 2 + 2 * is_crowded[at])
        moves = np.arange(len(mesh.tails))
        costs, rows, _, afters = self._trips(moves, slice(None), [origin], times, turn_times)
        ways = np.zeros((len(self._nodes), len(used)), bool)
        ways[rows, afters // 2] = True
        return costs[0], ways

    def _judge(self, used: Mask, *, prune: bool = True) -> Choice:
        """Route all the trips on these pieces. Those that no trip takes cost nothing."""
        mesh = self._mesh
        links = np.flatnonzero(used[mesh.before // 2] & used[mesh.after // 2])
        moves = np.flatnonzero(np.repeat(used, 2))
        times, _, befores, afters = self._trips(
            moves, links, self._origins, mesh.times, mesh.turn_times
        )
        needed = self._built.copy()
        needed[afters // 2] = True
        lanes = lanes_of(mesh, needed, self._places)
        cost = times.mean() + _LANE * (mesh.times * mesh.prices) @ needed
        pieces = np.flatnonzero(needed)
        clutter = self._clutter(lanes) + mesh.lengths[pieces] @ mesh.beside(pieces, pieces) / 10
        cost += self._trip * (_JUNCTION * len(lanes) + _CLUTTER * clutter)
        turns = (befores >= 0) & (mesh.lines[befores // 2] != mesh.lines[afters // 2])
        steps = np.column_stack([befores[turns], afters[turns]])
        return Choice(float(cost), needed if prune else used, lanes, times, steps)

    def _trips(
        self,
        moves: Ints,
        links: 'Ints | slice',
        origins: 'Sequence[int] | Ints',
        times: Floats,
        turn_times: Floats,
    ) -> tuple[Floats, Ints, Ints, Ints]:
        """Route from the origins to each terminal, by these moves and the links between them.

        Returns the times, and for each step its trip, the move before it or -1, and its move.
        """
        mesh, count = self._mesh, len(moves)
        rank = np.full(len(mesh.tails), count)  # which is a dead end, for a move not in use
        rank[moves] = np.arange(count)
        exits = self._exits[origins]
        starts = count + 1 + np.arange(len(exits))
        heads = np.append(mesh.after[links], exits)
        tails = np.append(rank[mesh.before[links]], np.repeat(starts, exits.shape[1]))
        seconds = np.append(turn_times[links], self._exit_times[origins]) + times[heads // 2]
        rows = np.searchsorted(tails, np.arange(starts[-1] + 2))
        graph = csr_matrix((seconds, rank[heads], rows), (starts[-1] + 1,) * 2)
        costs, previous = dijkstra(graph, indices=starts, return_predecessors=True)
        costs[:, count] = math.inf

        arrivals = rank[self._exits ^ 1]
        totals = costs[:, arrivals] + self._exit_times
        at = arrivals[np.arange(len(arrivals)), totals.argmin(axis=2)].ravel()
        totals = np.minimum(totals.min(axis=2), _NO_WAY)
        totals[self._nodes[origins, np.newaxis] == self._nodes] = 0.0
        trips = np.flatnonzero((totals > 0) & (totals < _NO_WAY))
        at, steps = at[trips], [np.zeros((3, 0), np.intp)]
        while len(trips):
            before = np.minimum(previous[trips // len(arrivals), at], count)
            steps.append(np.array([trips, before, at]))
            trips, at = trips[before < count], before[before < count]
        trips, befores, afters = np.hstack(steps)
        return totals, trips, np.append(moves, -1)[befores], moves[afters]

    def _clutter(self, lanes: list[Lane]) -> float:
        """Count the lanes that are too short, or leave a junction too close together."""
        mesh, arms, clutter = self._mesh, defaultdict(list), 0.0
        for first, last, _ in lanes:
            step = complex(mesh.points[last] - mesh.points[first])
            arms[first].append(step / abs(step))
            arms[last].append(-step / abs(step))
            clutter += max(1 - abs(step) / self._roomy, 0.0) + 5 * (abs(step) < 0.2)
        pairs = (pair for ways in arms.values() for pair in combinations(ways, 2))
        return clutter + 2 * sum(abs(one - other) < _NARROWEST for one, other in pairs)


def lanes_of(mesh: Mesh, used: Mask, places: Collection[int]) -> list[Lane]:
    """Join the pieces in use into lanes, which end at each junction, bend and place."""
    pieces = np.flatnonzero(used)
    if not len(pieces):
        return []
    firsts, lasts = mesh.tips[pieces].T
    is_end = np.bincount(mesh.tips[pieces].ravel(), minlength=len(mesh.points)) != 2
    is_end[list(places)] = True
    ends = is_end[lasts[:-1]] | (np.diff(pieces) > 1) | (np.diff(mesh.lines[pieces]) != 0)
    begins, stops = np.append(True, ends), np.append(ends, True)
    columns = firsts[begins], lasts[stops], pieces[begins], pieces[stops] + 1
    return [Lane(a, b, range(*span)) for a, b, *span in np.transpose(columns).tolist()]


def _cost(choice: Choice) -> float:
    return choice.cost
