"""The places where lanes come close to each other, and whether they are joined there.

Lanes are *joined* at a place if they stay close all the way from there to a vertex that they
share. That tells a fork, a curve that leaves along a straight lane, or a through lane that passes
over a junction, from lanes that only look as if they met.
"""

import numpy as np

from .arc_lists import components
from .complex_points import marked
from .segments import Segments

NEAR = 0.1 + 1e-6  # m


class Contacts:
    """The `pairs` of segments that come near, each with a number for its place and `is_joined`.

    A *contact* is an end of one segment that is near the other. Pairs are of one place when a
    chain of shared contacts leads from one to the other. Unless `is_complete`, pairs are missing,
    and a place may wrongly seem not to be joined.
    """

    def __init__(self, segments: Segments) -> None:
        self.segments = segments
        self.pairs, self.is_complete = segments.pairs_within(NEAR)
        gaps, offsets = segments.gaps_to_ends(self.pairs)
        is_near = gaps <= NEAR
        end, row, self.pair_of = np.nonzero(is_near)

        # For each contact:
        self.ending = self.pairs[1 - row, self.pair_of]  # the segment whose end it is
        self.passing = self.pairs[row, self.pair_of]  # the segment that the end is near
        self.points = segments.tips[end, self.ending]
        self.gaps = gaps[is_near]
        self.feet = segments.point_at(self.passing, offsets[is_near])

        keys = self.points * len(segments.edges) + self.passing
        _, firsts, same = np.unique(keys, return_index=True, return_inverse=True)
        count = self.pairs.shape[1]
        self.places = components(self.pair_of, self.pair_of[firsts[same]], count, 'weak')
        at_fork = segments.are_neighbours(self.points, segments.tips[:, self.passing]).any(axis=0)
        self.is_joined = marked(self.places[self.pair_of[at_fork]], count)[self.places]
