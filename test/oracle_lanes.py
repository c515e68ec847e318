"""For the oracle: the length and headings of an edge, and the time of a run, worked out afresh."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np


class Line(NamedTuple):
    """An edge's geometry, as points, distances and directions of travel along it."""

    points: tuple
    distances: tuple
    directions: tuple
    radius: float

    @property
    def length(self):
        return self.distances[-1]

    def direction(self, share):
        return float(np.interp(share * self.length, self.distances, self.directions))

    def curvature(self, end):
        """Return it over the first 5 cm, or for end 1 the last."""
        share = min(1, 0.05 / self.length)
        first = end * (1 - share)
        return (self.direction(first + share) - self.direction(first)) / (share * self.length)

    def point(self, share):
        return complex(np.interp(share * self.length, self.distances, self.points))


@cache
def line_of(a, b, radius, curve):
    """Return the line from the complex number a to b."""
    direction = math.atan2((b - a).imag, (b - a).real)
    if curve:
        return _spline(a, b, curve)
    if not radius or abs(b - a) < 1e-6:
        return Line((a, b), (0, abs(b - a) * (abs(b - a) > 1e-6)), (direction,) * 2, math.inf)
    angle = 2 * math.asin(max(-1, min(1, abs(b - a) / (2 * radius))))
    directions = direction + np.linspace(-angle / 2, angle / 2, 201)
    points = a - 1j * radius * (np.exp(1j * directions) - np.exp(1j * directions[0]))
    return Line(points, np.linspace(0, angle * radius, 201), directions, abs(radius))


def _spline(a, b, curve):
    if hasattr(curve, 'knots'):
        controls, degree, knots = [complex(*p) for p in curve.points], curve.degree, curve.knots
        weights = curve.weights or [1] * len(controls)
    else:
        controls = [a, *(complex(*point) for point in curve), b]
        degree, weights = len(controls) - 1, [1] * len(controls)
        knots = [0] * len(controls) + [1] * len(controls)
    shares = np.concatenate([[0], np.linspace(1e-5, 1 - 1e-5, 8001), [1 - 1e-13]])
    at = knots[degree] + shares * (knots[-degree - 1] - knots[degree])

    @cache
    def basis(n, order):  # Cox and de Boor's recursion
        if order == 0:
            return 1.0 * ((knots[n] <= at) & (at < knots[n + 1]))
        rise, fall = knots[n + order] - knots[n], knots[n + order + 1] - knots[n + 1]
        up = (at - knots[n]) / rise * basis(n, order - 1) if rise else 0 * at
        return up + ((knots[n + order + 1] - at) / fall * basis(n + 1, order - 1) if fall else 0)

    shares = [weight * basis(n, degree) for n, weight in enumerate(weights)]
    points = sum(share * (p - a) for share, p in zip(shares, controls, strict=True)) / sum(shares)
    distances = np.concatenate([[0], np.cumsum(abs(np.diff(points)))])
    chords = np.unwrap(np.angle(np.diff(points)))
    directions = np.interp(distances, (distances[1:] + distances[:-1]) / 2, chords)
    turned = np.concatenate([[0], np.cumsum(abs(np.diff(directions)))])
    sharpest = (np.interp(distances + 0.05, distances, turned) - turned).max()
    return Line(points + a, distances, directions, 0.05 / sharpest if sharpest else math.inf)


def accelerations(vehicle):
    up = vehicle.max_acceleration or 1e13
    return up, vehicle.max_deceleration or up


def run_time(vehicle, lanes, start_speed=0.0):
    """Return the least time to a stop along lanes of (length, limit).

    The squared speed is the least of one line for each thing that bounds it. The time is summed
    between the points at which those lines cross.
    """
    if not (vehicle.max_acceleration or vehicle.max_deceleration):
        return sum(length / limit for length, limit in lanes)
    up, down = accelerations(vehicle)
    ends = np.cumsum([0, *(length for length, _ in lanes)]).tolist()
    caps = [(0, start_speed), (ends[-1], 0)]
    caps += [(end, limit) for n, (_, limit) in enumerate(lanes) for end in ends[n : n + 2]]
    time = 0.0
    for (length, limit), begin, end in zip(lanes, ends, ends[1:], strict=False):
        rising = min(speed**2 + 2 * up * (begin - at) for at, speed in caps if at <= begin)
        falling = min(speed**2 + 2 * down * (at - end) for at, speed in caps if at >= end)
        cuts = [(limit**2 - rising) / (2 * up), length - (limit**2 - falling) / (2 * down)]
        cuts.append((falling + 2 * down * length - rising) / (2 * up + 2 * down))
        cuts = sorted({0, length, *(cut for cut in cuts if 0 < cut < length)})
        speeds = [
            math.sqrt(min(limit**2, rising + 2 * up * cut, falling + 2 * down * (length - cut)))
            for cut in cuts
        ]
        for n in range(len(cuts) - 1):
            time += 2 * (cuts[n + 1] - cuts[n]) / (speeds[n] + speeds[n + 1])
    # Speed that it cannot keep at the start still takes its time to shed.
    kept = min(math.sqrt(speed**2 + 2 * down * at) for at, speed in caps)
    return time + (start_speed - kept) / down
