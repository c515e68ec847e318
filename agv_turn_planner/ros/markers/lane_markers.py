"""The lanes, with their directions and their limits. Sizes are in pixels."""

import math

import numpy as np
from visualization_msgs.msg import Marker

from ...common.geometry import Ints
from ...roadmap import Drive, Roadmap
from . import symbols
from .label_placement import LANE_COST, TEXT_COST, Obstacles, text_half_size
from .lane_geometry import lane_arrows, lane_lines, lane_poses, ways_back
from .roadmap_part import MOST_ARROWS, MOST_LABELS, MOST_LANES, RoadmapPart

_LIMIT_TEXT_SIZE = 12


def lane_markers(part: RoadmapPart, obstacles: Obstacles) -> list[Marker]:
    """Return the lanes, with marks for one way, backward, and either end first."""
    roadmap, pixel = part.roadmap, part.pixel
    is_one_way = ways_back(roadmap) < 0
    is_first_way = is_one_way | (roadmap.sources < roadmap.targets)  # a lane is drawn once
    lines = lane_lines(roadmap, part.edges(MOST_LANES, is_first_way))
    obstacles.add_lines(lines, LANE_COST)
    one_way = lane_arrows(roadmap, part.edges(MOST_ARROWS, is_one_way), 8 * pixel)

    backward = part.edges(MOST_ARROWS, roadmap.drives == Drive.BACKWARD)
    doubled = [lane_arrows(roadmap, backward, 8 * pixel, share) for share in (0.55, 0.65)]
    either = part.edges(MOST_ARROWS, roadmap.drives == Drive.EITHER)
    middles, _ = lane_poses(roadmap, either, roadmap.lengths[either] / 2)
    diamonds = symbols.copies(2.5 * pixel * symbols.DIAMOND, middles)
    return [
        part.layer('lanes', 0.01).lines(1.6, symbols.LANE, lines),
        part.layer('one_way', 0.01).lines(1.6, symbols.LANE, one_way),
        part.layer('backward', 0.02).lines(2, symbols.BACKWARD, *doubled),
        part.layer('either_end_first', 0.02).lines(1.2, symbols.BACKWARD, diamonds),
    ]


def limit_markers(part: RoadmapPart, obstacles: Obstacles) -> list[Marker]:
    """Return a band under each lane with a limit, and the limit itself where there is room.

    An arrowhead marks a limit that the way back does not share.
    """
    roadmap, pixel = part.roadmap, part.pixel
    limits = np.column_stack([roadmap.max_speeds, roadmap.speed_factors, roadmap.travel_times])
    back = ways_back(roadmap)
    differs = (back >= 0) & (limits != limits[back]).any(axis=1)
    is_limited = (limits != (math.inf, 1, 0)).any(axis=1)
    is_limited &= (back < 0) | differs | (roadmap.sources < roadmap.targets)
    edges = part.edges(MOST_LANES, is_limited)
    arrows = lane_arrows(roadmap, part.edges(MOST_ARROWS, is_limited & differs), 9 * pixel, 0.8)
    shapes = [
        part.layer('limited', 0.005).lines(9, symbols.LIMIT, lane_lines(roadmap, edges)),
        part.layer('limited_one_way', 0.02).lines(2, symbols.SLOW, arrows),
    ]
    labelled = part.edges(MOST_LABELS // 3, is_limited)
    offsets = np.where(differs[labelled], 0.75, 0.5) * roadmap.lengths[labelled]
    points, _ = lane_poses(roadmap, labelled, offsets)
    layer = part.layer('limits', 0.2)
    for edge, text, (x, y) in zip(
        labelled.tolist(), _texts(roadmap, labelled), points, strict=True
    ):
        half_size = text_half_size(text, _LIMIT_TEXT_SIZE * pixel)
        spot = obstacles.find_spot(half_size, (x, y), [6 * pixel], math.pi / 2)
        if spot.cost < TEXT_COST:
            obstacles.add_text(spot)
            shapes.append(layer.text(text, _LIMIT_TEXT_SIZE, symbols.SLOW, edge, spot.centre))
    return shapes


def _texts(roadmap: Roadmap, edges: Ints) -> list[str]:
    columns = roadmap.max_speeds, 100 * roadmap.speed_factors, roadmap.travel_times
    return [
        '\n'.join(
            f'{value:.4g}{unit}'
            for value, unit, usual in zip(row, ('m/s', '%', 's'), (math.inf, 100, 0), strict=True)
            if value != usual
        )
        for row in np.column_stack([column[edges] for column in columns]).tolist()
    ]
