"""The node with a laser, on the square: the short way from A to B is along y = 0."""

import math

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TransformStamped
from ros_harness import LATCHED
from sensor_msgs.msg import LaserScan
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from agv_turn_planner import Route

GOAL = (10, 0, 0)
CLEAR = [math.inf] * 100
# The rays go from -0.1 to 0.89 rad. Upside down, these meet something to the right of the lane.
PALLET = [math.nan] * 12 + [4.0] * 8 + [math.inf] * 80


def test_it_stops_for_what_a_laser_shows_and_plans_nothing_blind(start_planner):
    client = start_planner(footprint='1.2x0.8')
    routes = client.listen(String, 'route', LATCHED)
    reports = client.listen(DiagnosticArray, '/diagnostics')
    client.stand_at(0, 0, 0)
    assert not client.set(scan_topics=['no such topic']).successful
    assert client.set(scan_topics=['scan']).successful
    pictures = client.listen(MarkerArray, 'obstacle_markers', LATCHED)
    scan = LaserScan(angle_min=-0.1, angle_increment=0.01, range_min=0.1, range_max=20.0)
    scan.header.frame_id = 'laser'

    def fails_with(text):
        return client.until(lambda: not client.plan(GOAL).succeeded and reported(text))

    def reported(text):
        mine = (s for r in reports[-3:] for s in r.status if client.namespace[1:] in s.name)
        return any(text in s.message for s in mine if s.name.endswith('obstacles'))

    def obstacle():
        routes.clear()
        if not client.plan(GOAL).succeeded:
            return 'no route'
        return Route.from_json(client.until(lambda: routes)[-1].data).obstacle

    assert fails_with('none has come')
    assert client.plan(GOAL, start=(0, 0, 0)).succeeded
    client._stream(
        'scan', client.node.create_publisher(LaserScan, 'scan', 1), scan, scan.header, None
    )
    assert fails_with("from frame 'laser'")
    mount = TransformStamped(child_frame_id='laser')
    mount.header.frame_id, mount.transform.translation.x = 'base_link', 0.5
    mount.transform.rotation.x, mount.transform.rotation.w = 1.0, 0.0
    client._tf_static.publish(TFMessage(transforms=[mount]))
    assert fails_with('none of its 0 rays')

    scan.ranges = PALLET
    client.until(lambda: obstacle() not in (None, 'no route'))
    x, y = obstacle()
    assert 4.45 < x < 4.51 and -0.4 < y < -0.05
    client.until(lambda: reported('stops for an obstacle at (4.'))
    client.until(lambda: any(m.ns == 'waited_for' for p in pictures for m in p.markers))
    path = client.plan(GOAL).result.path
    assert client.check_path(path).invalid_pose_indices

    scan.ranges = CLEAR
    client.until(lambda: obstacle() is None)
    assert client.check_path(path).is_valid
    client.silence('scan')
    assert fails_with('scan_timeout')
    assert client.set(scan_topics=['']).successful
    assert obstacle() is None
    assert 'Traceback' not in client.process.log
