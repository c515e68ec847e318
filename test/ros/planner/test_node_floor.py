"""The node with a map and a keep-out mask on latched topics."""

from array import array

from body_check import floor_of
from nav_msgs.msg import OccupancyGrid
from ros_harness import LATCHED
from visualization_msgs.msg import MarkerArray


def grid(*walls, frame='map'):
    cells = floor_of([(-4, -4, 14, 14)], walls, resolution=0.1).map.cells
    message = OccupancyGrid(data=array('b', cells.tobytes()))
    message.header.frame_id, info = frame, message.info
    (info.height, info.width), info.resolution = cells.shape, 0.1
    info.origin.position.x = info.origin.position.y = -5.0
    return message


def test_it_waits_for_its_map_and_keeps_clear_of_each_new_one_and_of_the_mask(start_planner):
    client = start_planner(map_topic='map', footprint='[]')
    assert client.set(footprint='1.2x0.8').successful
    maps, masks = (client.node.create_publisher(OccupancyGrid, t, LATCHED) for t in ('map', 'mask'))

    def plan():
        return client.plan((10, 10, 90), start=(0, 0, 0))

    def fails_with(text):
        return client.until(lambda: not plan().succeeded and text in client.process.log)

    assert fails_with("waiting for a latched map on 'map'")
    maps.publish(grid(frame='other'))
    assert fails_with("in frame 'other'")
    maps.publish(grid())
    client.until(lambda: plan().succeeded)
    first = plan()
    assert first.corners == 'ABC'

    maps.publish(OccupancyGrid())
    client.logged('ignored a map of 0 by 0 cells')
    maps.publish(grid((5, 0.3, 6, 1)))
    assert 'too tight for the body' in client.logged('lanes too tight')
    assert plan().corners == 'ADC'
    assert not client.check_path(first.result.path).is_valid
    pictures = client.listen(MarkerArray, 'roadmap_markers', LATCHED)
    client.until(lambda: any(m.ns == 'too_tight' and m.points for p in pictures for m in p.markers))

    assert not client.set(keepout_topic='no such topic').successful
    assert client.set(keepout_topic='mask').successful
    assert fails_with('(keepout_topic)')
    masks.publish(grid((4, 9, 5, 11)))
    assert fails_with('no room for the body')
    assert client.set(map_topic='', keepout_topic='').successful
    assert plan().corners == 'ABC'
    assert 'Traceback' not in client.process.log
