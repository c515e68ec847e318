"""Whether the rest of a path can still be driven, whoever made it."""

import math
from collections import defaultdict
from collections.abc import Container
from contextlib import suppress
from typing import NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt

from ..common.array_groups import groups_of
from ..common.geometry import MAX_COORDINATE, ZERO_LENGTH, Floats, Ints, Point, wrap
from ..errors import InvalidRequestError
from ..route import MAX_POSES, PATH_SPACING, Route
from ..search.network import Network
from ..snapping import EXACT
from .snapper import Snapper

_Mask: TypeAlias = 'npt.NDArray[np.bool_] | None'
_SAME_PASS = 0.5  # m
_NEAR_RIDE = 0.3  # m within which a pose may be on either level
_STRAIGHT = 1e-3  # rad
_MOST_DEVIATION = np.pi / 3  # rad; a smoothed corner is within this of one of its two lanes


class _Samples(NamedTuple):
    """Points close together along a path."""

    points: Floats
    headings: Floats
    next_poses: Ints
    driven: Floats  # m from the path's start


def invalid_poses(
    network: Network,
    snapper: Snapper,
    path: npt.ArrayLike,
    position: Point | None,
    way_out: Container[int],
) -> list[int]:
    """Return the poses ahead of the AGV that no open lane leads to."""
    rows = _rows(path)
    points = rows[:, :2]
    absurd = ~(np.abs(points) <= 2 * MAX_COORDINATE).all(axis=1)
    if absurd.any() or not len(points):
        return [int(pose) for pose in np.flatnonzero(absurd)]
    position = None if position is None else _point(position)
    nearest = _nearest_pose(points, position) if position else 0
    samples = _sample(points, nearest)
    ends_on_roadmap = _is_on_roadmap(snapper, points[-1])
    if not len(samples.points):
        return [] if ends_on_roadmap else [len(points) - 1]

    backing = _backing(rows, samples) if network.vehicle.max_reverse_speed else None
    settings, tolerance = snapper.settings, snapper.settings.position_tolerance
    which, lanes, distances = _lanes_under(network, snapper, samples, backing, tolerance)
    is_open = ~np.isin(lanes, list(network.closed))
    valid = np.zeros(len(samples.points), dtype=bool)
    valid[which[is_open]] = True

    # The planner's own paths may begin with a straight leg to the roadmap...
    if not _is_on_roadmap(snapper, points[0]):
        longest = settings.max_snap_distance + 2 * tolerance
        valid[: _end_of_leg(samples, which[distances <= EXACT], longest)] = True
    # ...or, after a stop that ran long, go straight back to it or merge into an open lane...
    underneath = set(lanes[(which == 0) & ~is_open].tolist()) - network.table.undrivable
    may_drive_off, bend = settings.drive_off_closed_edges, _first_bend(samples)
    is_between = not snapper.index.vertices_near(tuple(points[0]), tolerance)
    if is_between and (may_drive_off or not underneath) and not valid[:bend].all():
        valid[: _end_of_leg(samples, which, settings.overshoot_tolerance + tolerance)] = True
        reach = settings.max_tracking_error
        beside, near, _ = _lanes_under(network, snapper, samples, backing, reach)
        valid[:bend] |= np.isin(np.arange(bend), beside[~np.isin(near, list(network.closed))]).all()
    # ...or leave the closed lane that the AGV is already on.
    for lane in underneath:
        has_entered = _entered(snapper, lane, position, tuple(points[nearest])) > tolerance
        if (may_drive_off and has_entered) or network.edges[lane] in way_out:
            on_lane = which[lanes == lane]
            valid[on_lane[on_lane == np.arange(len(on_lane))]] = True

    valid[_too_tight(network, snapper, samples, which, lanes)] = False
    # With a map, a path may also drive clear and then join a lane.
    if (sweeper := network.fit.sweeper).floor.map and len(on := which[distances <= EXACT]):
        bend = int(np.argmax(np.abs(wrap(samples.headings - samples.headings[0])) > _STRAIGHT))
        end = int(on[on >= bend].min(initial=len(valid) - 1))
        if samples.driven[end] <= 2 * settings.max_snap_distance and is_open[which < end].all():
            yaws = samples.headings + (0.0 if backing is None else np.pi * backing)
            gaps = sweeper.gaps(np.column_stack([samples.points, yaws])[: end + 1])
            valid[:end] |= not sweeper.leaving(gaps).any()

    valid[_past_closed_links(network, which, lanes)] = False
    valid[-1] &= ends_on_roadmap
    return [int(pose) for pose in np.unique(samples.next_poses[~valid])]


def levels_along(path: npt.ArrayLike, route: Route) -> list[str | None]:
    """Return the level that leads to each pose of a path that ends as the route does, or none."""
    points = _rows(path)[:, :2]
    if not len(points) or math.dist(points[-1], route.waypoints[-1][1:3]) > _NEAR_RIDE:
        return []
    steps = np.hypot(*np.diff(points, axis=0, prepend=points[:1]).T)
    along = route.length - steps.sum() + np.cumsum(steps)
    sides = (np.searchsorted(route.distances[:-1], along + by) for by in (-_NEAR_RIDE, _NEAR_RIDE))
    pairs = (
        (route.levels[before], route.levels[after]) for before, after in zip(*sides, strict=True)
    )
    return [level if level == other else None for level, other in pairs]


def _rows(path: object) -> Floats:
    try:
        rows = np.asarray(path, dtype=float)
        if not rows.size:
            return np.zeros((0, 2))
        if rows.ndim == 2 and rows.shape[1] in (2, 3):
            return rows
    except (TypeError, ValueError):
        pass
    raise InvalidRequestError('a path must be rows of (x, y), or of (x, y, yaw)')


def _point(position: object) -> Point:
    with suppress(InvalidRequestError):
        rows = _rows([position])[:, :2]
        if len(rows) and np.isfinite(rows).all():
            return rows[0, 0], rows[0, 1]
    raise InvalidRequestError(f'the position must be a finite (x, y), not {position!r}')


def _entered(snapper: Snapper, lane: int, position: Point | None, pose: Point) -> float:
    """Return how far along a lane the AGV is, or else its nearest pose, which may be metres off."""
    foot = snapper.index.foot(position or pose, lane)
    if foot.distance > snapper.lane_reach:
        foot = snapper.index.foot(pose, lane)
    return foot.place.offset


def _nearest_pose(points: Floats, position: Point) -> int:
    """Where the path passes the AGV twice, take the first pass, so that nothing goes unchecked."""
    distances = np.hypot(*(points - position).T)
    half_step = np.hypot(*np.diff(points, axis=0).T).max(initial=0.0) / 2
    nearest = int(np.argmax(distances <= distances.min() + min(half_step, _SAME_PASS)))
    while nearest + 1 < len(points) and distances[nearest + 1] < distances[nearest]:
        nearest += 1
    return nearest


def _sample(points: Floats, first_pose: int) -> _Samples:
    steps = np.diff(points, axis=0)
    lengths = np.hypot(*steps.T)
    spacing = max(1.01 * PATH_SPACING, lengths.sum() / MAX_POSES)
    counts = np.where(lengths < ZERO_LENGTH, 0, np.ceil(lengths / spacing)).astype(np.intp)
    counts[:first_pose] = 0
    step, rank = groups_of(counts)
    share = (rank + 0.5) / counts[step]
    return _Samples(
        points[step] + share[:, np.newaxis] * steps[step],
        np.arctan2(steps[step, 1], steps[step, 0]),
        step + 1,
        np.cumsum(lengths)[step] - (1 - share) * lengths[step],
    )


def _backing(rows: Floats, samples: _Samples) -> _Mask:
    """Return where the path backs up, if it has yaws and all of them lie along it."""
    if rows.shape[1] < 3 or not np.isfinite(yaws := rows[samples.next_poses - 1, 2]).all():
        return None
    along = np.cos(yaws - samples.headings)
    return along < 0 if (np.abs(along) > np.cos(_MOST_DEVIATION)).all() else None


def _lanes_under(
    network: Network, snapper: Snapper, samples: _Samples, backing: _Mask, radius: float
) -> tuple[Ints, Ints, Floats]:
    """Return the nearest lanes that run each sample's way: sample index, lane and distance."""
    radius = max(radius, EXACT)
    which, lanes, distances, directions = snapper.index.lanes_near_each(samples.points, radius)
    deviations = np.abs(wrap(directions - samples.headings[which]))
    distances[deviations > _MOST_DEVIATION] = np.inf
    if backing is not None:
        distances[network.table.backward[lanes] != backing[which]] = np.inf
    least = np.full(len(samples.points), np.inf)
    np.minimum.at(least, which, distances)
    under = np.isfinite(distances) & (distances <= least[which] + EXACT)
    return which[under], lanes[under], distances[under]


def _first_bend(samples: _Samples) -> int:
    bends = np.abs(wrap(samples.headings - samples.headings[0])) > _STRAIGHT
    return int(np.flatnonzero(bends).min(initial=len(bends)))


def _end_of_leg(samples: _Samples, on_lanes: Ints, longest: float) -> int:
    """Return the first sample past the leg: at its bend, or where it runs straight into a lane."""
    ends = [_first_bend(samples), on_lanes.min(initial=len(samples.points))]
    return int(max((end for end in ends if end and samples.driven[end - 1] <= longest), default=0))


def _too_tight(
    network: Network, snapper: Snapper, samples: _Samples, which: Ints, lanes: Ints
) -> Ints:
    """Return the samples at which the body touches, but for those by which it gets clear."""
    touches = np.isin(lanes, list(network.fit.pinches))
    for row in np.flatnonzero(touches):
        lane, offset = snapper.index.foot(tuple(samples.points[which[row]]), lanes[row]).place
        touches[row] = network.fit.is_pinched(lane, offset, offset)
    tight = np.setdiff1d(which[touches], which[~touches])
    return np.compress(tight != np.arange(len(tight)), tight)


def _past_closed_links(network: Network, which: Ints, lanes: Ints) -> list[int]:
    """Return the samples whose lanes only a closed link, such as a door, joins to those before."""
    if all(network.lengths[edge] for edge in network.closed):
        return []
    under: dict[int, set[int]] = defaultdict(set)
    for sample, lane in zip(which.tolist(), lanes.tolist(), strict=True):
        under[sample].add(lane)
    blocked = []
    for sample, here in under.items():
        before = under.get(sample - 1, here)
        if before.isdisjoint(here) and not before.isdisjoint(
            network.lanes_leading_to([network.sources[lane] for lane in here])
        ):
            arrivals = (network.arriving_at(network.end_of(lane)) for lane in before)
            ends = (end for arrival in arrivals for end in network.across_links(arrival))
            if {end.vertex for end in ends}.isdisjoint(network.sources[lane] for lane in here):
                blocked.append(sample)
    return blocked


def _is_on_roadmap(snapper: Snapper, point: Floats) -> bool:
    return snapper.index.touches(tuple(point), snapper.settings.position_tolerance)
