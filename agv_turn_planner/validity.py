"""Whether the rest of a path can still be driven. Only its positions count, whoever made it."""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from .arrays import groups_of
from .geometry import MAX_COORDINATE, ZERO_LENGTH, Floats, Ints, Point, wrap
from .network import Network
from .route import MAX_POSES, PATH_SPACING
from .snapping import EXACT, Snapper

_STRAIGHT = 1e-3  # rad
_MOST_DEVIATION = np.pi / 3  # rad; a smoothed corner is within this of one of its two lanes


class _Samples(NamedTuple):
    """Points close together along a path."""

    points: Floats
    headings: Floats
    next_poses: Ints
    driven: Floats  # m from the path's start


def invalid_poses(
    network: Network, snapper: Snapper, path: npt.ArrayLike, position: Point | None
) -> list[int]:
    """Return the poses ahead of the AGV that no open lane leads to."""
    points = np.asarray(path, dtype=float).reshape(-1, 2)
    absurd = ~(np.abs(points) <= 2 * MAX_COORDINATE).all(axis=1)
    if absurd.any() or not len(points):
        return [int(pose) for pose in np.flatnonzero(absurd)]
    nearest = 0 if position is None else int(np.hypot(*(points - position).T).argmin())
    samples = _sample(points, nearest)
    ends_on_roadmap = _is_on_roadmap(snapper, points[-1])
    if not len(samples.points):
        return [] if ends_on_roadmap else [len(points) - 1]

    which, lanes, distances = _lanes_under(network, snapper, samples)
    is_open = ~np.isin(lanes, list(network.closed))
    valid = np.zeros(len(samples.points), dtype=bool)
    valid[which[is_open]] = True

    # The planner's own paths may begin with a straight leg to the roadmap...
    joined = 0
    settings = snapper.settings
    if not _is_on_roadmap(snapper, points[0]):
        joined = _end_of_leg(samples, which, distances)
        longest_leg = settings.max_snap_distance + 2 * settings.position_tolerance
        valid[:joined] = samples.driven[max(joined - 1, 0)] <= longest_leg
    # ...and may drive off the closed lane that the AGV is already on.
    for lane in lanes[(which == joined) & ~is_open].tolist():
        here = points[samples.next_poses[joined] - 1]
        if snapper.index.foot(tuple(here), lane).place.offset > settings.position_tolerance:
            on_lane = which[lanes == lane]
            valid[on_lane[on_lane - joined == np.arange(len(on_lane))]] = True

    valid[-1] &= ends_on_roadmap
    return [int(pose) for pose in np.unique(samples.next_poses[~valid])]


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


def _lanes_under(
    network: Network, snapper: Snapper, samples: _Samples
) -> tuple[Ints, Ints, Floats]:
    """Return the nearest lanes that run each sample's way: sample index, lane and distance."""
    radius = max(snapper.settings.position_tolerance, EXACT)
    which, lanes, distances = snapper.index.lanes_near_each(samples.points, radius)
    deviations = np.abs(wrap(network.roadmap.headings[lanes] - samples.headings[which]))
    distances[deviations > _MOST_DEVIATION] = np.inf
    least = np.full(len(samples.points), np.inf)
    np.minimum.at(least, which, distances)
    under = np.isfinite(distances) & (distances <= least[which] + EXACT)
    return which[under], lanes[under], distances[under]


def _end_of_leg(samples: _Samples, which: Ints, distances: Floats) -> int:
    """Return the first sample past the leg, whose last stretch may brush other lanes."""
    count = len(samples.points)
    bends = np.flatnonzero(np.abs(wrap(samples.headings - samples.headings[0])) > _STRAIGHT)
    straight_end = min(bends.min(initial=count), which[distances <= EXACT].min(initial=count))
    return int(max(straight_end, which.min(initial=count)))


def _is_on_roadmap(snapper: Snapper, point: Floats) -> bool:
    return snapper.index.touches(tuple(point), snapper.settings.position_tolerance)
