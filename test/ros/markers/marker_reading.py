"""Reads markers as RViz does."""

from itertools import combinations

import numpy as np
from rclpy.serialization import deserialize_message
from ros_harness import LATCHED
from visualization_msgs.msg import Marker, MarkerArray

from agv_turn_planner.ros.markers.marker_shapes import serialized


def by_namespace(array, frame='map'):
    """Check what RViz demands of every array, and return its markers by namespace."""
    clear, *markers = array.markers
    assert (clear.action, clear.ns) == (Marker.DELETEALL, '')
    assert len({(marker.ns, marker.id) for marker in array.markers}) == len(array.markers)
    namespaces = {}
    for marker in markers:
        assert marker.header.frame_id == frame
        assert marker.color.a == marker.pose.orientation.w == 1
        assert marker.type != Marker.LINE_LIST or len(marker.points) in range(2, 10**9, 2)
        if marker.ns not in ('summary', 'reason'):
            assert marker.type != Marker.TEXT_VIEW_FACING or ' ' not in marker.text
        assert marker.text.isascii()
        namespaces.setdefault(marker.ns, []).append(marker)
    return namespaces


def shown(planner, topic, condition):
    """Join late, as RViz does, and return the first picture that meets the condition."""
    arrays = planner.listen(MarkerArray, topic, LATCHED)
    planner.until(lambda: arrays and condition(by_namespace(arrays[-1])))
    return by_namespace(arrays[-1])


def places(markers):
    return [(marker.pose.position.x, marker.pose.position.y) for marker in markers]


def points(markers):
    return [(point.x, point.y) for marker in markers for point in marker.points]


def received(shapes, frame='map'):
    return by_namespace(deserialize_message(serialized(shapes), MarkerArray), frame)


def text_box(marker):
    """Return the low and high corner of a text, at the mean width of the letters in RViz's font."""
    lines = marker.text.split('\n')
    half = marker.scale.z / 2 * np.array([0.42 * max(map(len, lines)), len(lines)])
    return places([marker])[0] - half, places([marker])[0] + half


def overprinted(markers):
    """Return the pairs of texts that cover each other."""
    boxes = [(marker.text, *text_box(marker)) for marker in markers]
    return [
        (text, other)
        for (text, low, high), (other, other_low, other_high) in combinations(boxes, 2)
        if (low < other_high).all() and (other_low < high).all()
    ]
