"""Reads the shape of a path: its corners, and where it backs up."""

import math

import numpy as np

from ..common.geometry import ZERO_LENGTH, Floats, Ints, wrap

_ROUGHNESS = 0.04  # m; a grid planner's path zigzags by less, and means no corner by it
_REACH = 0.12  # m to either side, over which a turn is measured
_SHARP = 0.75  # of the turn over twice that reach; on a smooth curve it is a half
_DENSE = 0.25  # m between points, at most, on a path that a planner has sampled
_ALIGNED = 0.5  # rad between a pose's heading and its line, on a path that has headings


def offsets_of(points: Floats) -> Floats:
    """Return the metres from the first point to each."""
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])


def distinct(points: Floats) -> Ints:
    """Return the indices of the points, and of those that repeat only the last."""
    return np.flatnonzero(np.append(np.diff(offsets_of(points)) >= ZERO_LENGTH, True))


def bends(points: Floats) -> Ints:
    """Return the indices of the two ends, and of each point at which the direction changes."""
    turns = wrap(np.diff(np.angle(np.diff(points, axis=0) @ (1, 1j))))
    return np.unique([0, *(np.flatnonzero(np.abs(turns) > 1e-7) + 1), len(points) - 1])


def backward_lines(points: Floats, yaws: Floats) -> Floats:
    """Return -1 for each line between two points that is driven backward, and 1 for the others.

    Headings count only if each lies along its line. Typed points, and some planners, leave them
    all at zero, so those count only on a sampled path that keeps exactly to the x axis.
    """
    steps = np.diff(points, axis=0)
    cosines = np.cos(np.arctan2(steps[:, 1], steps[:, 0]) - yaws[:-1])
    if yaws[:-1].any():
        have_meaning = (np.abs(cosines) > math.cos(_ALIGNED)).all()
    else:
        have_meaning = (np.abs(cosines) > 1 - 1e-9).all() and np.abs(steps).max() <= _DENSE
    return np.sign(cosines) if have_meaning else np.ones(len(steps))


def find_corners(points: Floats, min_angle: float) -> Ints:
    """Return the indices of the points at which the path turns sharply by so much or more."""
    offsets = offsets_of(points)
    track = points[:, 0] + 1j * points[:, 1]
    candidates = _outline(track)

    def turns(reach: float) -> Floats:
        before, after = (
            np.interp(offsets[candidates] + d, offsets, track) for d in (-reach, reach)
        )
        here = track[candidates]
        sizes: Floats = np.abs(wrap(np.angle(after - here) - np.angle(here - before)))
        return sizes

    narrow, wide = turns(_REACH), turns(2 * _REACH)
    is_corner = (np.minimum(narrow, wide) >= max(min_angle, 1e-3)) & (narrow >= _SHARP * wide)
    return candidates[is_corner]


def smoothed(points: Floats) -> Floats:
    """Return the points between two corners, without the zigzag of a grid."""
    offsets = offsets_of(points)
    reaches = np.minimum(_REACH, np.minimum(offsets, offsets[-1] - offsets))
    around = offsets[:, np.newaxis] + reaches[:, np.newaxis] * np.linspace(-1, 1, 7)
    return np.column_stack([np.interp(around, offsets, each).mean(axis=1) for each in points.T])


def _outline(track: Floats) -> Ints:
    """Return the inner points that Ramer, Douglas and Peucker's method keeps."""
    kept, spans = [], [(0, len(track) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        chord, inner = track[last] - track[first], track[first + 1 : last] - track[first]
        shares = np.clip((inner * np.conj(chord)).real / (abs(chord) ** 2 or 1.0), 0, 1)
        gaps = np.abs(inner - shares * chord)
        if gaps.max() > _ROUGHNESS:
            farthest = first + 1 + int(np.argmax(gaps))
            kept.append(farthest)
            spans += [(first, farthest), (farthest, last)]
    return np.array(sorted(kept), dtype=np.intp)
