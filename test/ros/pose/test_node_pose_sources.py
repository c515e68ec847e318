"""Where the AGV's pose comes from, and where a goal in another frame is.

The node never forgets a frame, so each test gives the AGV frames of its own.
"""

import math
import time
from itertools import count

import pytest
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import TransformStamped
from rclpy.qos import HistoryPolicy, QoSProfile
from ros_harness import SQUARE, Planners, pose
from tf2_msgs.msg import TFMessage

from agv_turn_planner.ros.pose.message_age import MessageTimes
from agv_turn_planner.ros.pose.pose_error import PoseError
from agv_turn_planner.ros.pose.tf_tree import StampedPose, TfTree

GOAL = (10, 0, 0)
_numbers = count()


@pytest.fixture(scope='module')
def _shared_planner(ros, tmp_path_factory):
    """A node of its own, since with no timeout the transforms of other tests would come back."""
    with Planners(tmp_path_factory.mktemp('planner')) as planners:
        yield planners.start()


@pytest.fixture
def base(planner):
    frame = f'base{next(_numbers)}'
    assert planner.set(robot_base_frame=frame).successful
    return frame


def starts_at(planner):
    return planner.plan(GOAL).rows[0]


def ago(seconds):
    whole, nanoseconds = divmod(time.time_ns() - int(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=nanoseconds)


def statuses(planner, source):
    """Return the diagnostics by name, once they give this source of the pose."""
    reports = planner.listen(DiagnosticArray, '/diagnostics')
    prefix = f'{planner.namespace[1:]}/{planner.name}: '

    def latest():
        parts = {s.name.removeprefix(prefix): s for report in reports for s in report.status}
        return f'comes from {source}' in getattr(parts.get('transform'), 'message', '') and parts

    return planner.until(latest)


def test_tf_gives_the_pose_unless_the_base_frame_is_empty(planner, base):
    planner.stand_at(1, 10, 180)
    planner.transform('map', base, 2, 0, 0)
    assert starts_at(planner) == (2, 0, 0)
    assert statuses(planner, 'TF')['transform'].level == DiagnosticStatus.OK
    planner.set(robot_base_frame='')
    assert starts_at(planner) == (1, 10, 180)
    assert statuses(planner, 'odometry')['transform'].level == DiagnosticStatus.OK


def test_tf_needs_no_odometry(planner, base):
    planner.stand_at(1, 10, 180, stamp=ago(30))
    planner.transform('map', f'{base}_odom', 2, 0, 90)
    planner.transform(f'/{base}_odom', f'/{base}', 0, -1, -90)
    assert starts_at(planner) == (3, 0, 0)
    assert statuses(planner, 'TF')['odometry'].level == DiagnosticStatus.WARN


def test_odometry_serves_where_tf_holds_only_the_agv_s_own_parts(planner, base):
    planner.transform(f'{base}_footprint', base, 0, 0, 0, static=True)
    planner.transform(base, f'{base}_wheel', 0, 1, 0)
    planner.stand_at(3, 0, 0)
    assert starts_at(planner) == (3, 0, 0)


def test_odometry_never_stands_in_for_a_stale_transform(planner, base):
    planner.stand_at(1, 10, 180)
    planner.transform(f'{base}_footprint', base, 0, 0, 0, static=True)
    planner.transform('map', f'{base}_footprint', 2, 0, 0, stamp=ago(2))
    planner.plan(GOAL).assert_failed('TF_ERROR', f"'map' -> '{base}_footprint'", 'odom_timeout')
    planner.transform('map', f'{base}_footprint', 2, 0, 0)
    assert starts_at(planner) == (2, 0, 0)


@pytest.mark.parametrize('is_named_by_odometry', [False, True])
def test_the_pose_is_as_old_as_its_oldest_moving_link_below_odom(
    planner, base, is_named_by_odometry
):
    odom = f'{base}_wheels' if is_named_by_odometry else f'{base}/odom'
    planner.stand_at(0, 0, 0, frame=odom if is_named_by_odometry else 'map')
    planner.set(transform_timeout=600)
    planner.transform('map', odom, 1, 0, 0, stamp=ago(3))
    planner.transform(odom, f'{base}_footprint', 1, 0, 0, stamp=ago(2))
    planner.transform(f'{base}_footprint', base, 0, 0, 0)
    planner.plan(GOAL).assert_failed('TF_ERROR', f"-> '{base}_footprint'", 'odom_timeout')
    planner.transform(odom, f'{base}_footprint', 1, 0, 0)
    assert starts_at(planner) == (2, 0, 0)


@pytest.mark.parametrize(
    'numbers',
    [(math.nan, 0, 0, 0, 0, 0, 1), (9, 0, 0, 0, 0, math.inf, 1), (9, 0, 0, 0, 0, 1, 1), (0,) * 7],
)
def test_an_unsound_transform_is_dropped_and_named_once_the_last_is_stale(numbers):
    staleness = [None]
    tree = TfTree(lambda _: staleness[0])
    for stamp, each in enumerate([(2, 0, 0, 0, 0, 0.7, 0.7), numbers], 1):
        tree.store(StampedPose(stamp, 'map', 'odom', each), MessageTimes(stamp, stamp, 0.0, 0))
    assert tree.lookup('map', 'odom').point == (2, 0)
    staleness[0] = 'is stale'
    with pytest.raises(PoseError, match="'map' -> 'odom' has a"):
        tree.lookup('map', 'odom')


def test_the_newest_stamp_wins_whichever_arrives_last(planner, base):
    planner.set(odom_timeout=0, transform_timeout=0)
    planner.transform('map', base, 2, 0, 0, stamp=ago(0))
    planner.transform('map', base, 1, 0, 0, stamp=ago(20))
    assert starts_at(planner) == (2, 0, 0)
    planner.transform('map', base, 3, 0, 0, stamp=ago(-3600))  # from a clock that is wrong
    planner.transform('map', base, 4, 0, 0)
    assert starts_at(planner) == (4, 0, 0)


def test_after_a_jump_back_of_the_clock_an_older_stamp_wins():
    tree = TfTree(lambda _: None)
    for x, stamp, jumps in [(1, 100.0, 0), (2, 50.0, 1), (3, 101.0, 0)]:
        sample = StampedPose(stamp, 'map', 'base', (x, 0, 0, 0, 0, 0, 1))
        tree.store(sample, MessageTimes(stamp, stamp, 0.0, jumps))
    assert tree.lookup('map', 'base').point == (2, 0)


def test_a_transform_is_interpolated_over_its_last_ten_seconds():
    tree = TfTree(lambda _: None)
    for second in range(1, 31):
        sign = (-1) ** second * 0.7  # of the quaternion, which has no meaning
        sample = StampedPose(second, 'map', 'base', (2 * second, 0, 0, 0, 0, sign, sign))
        tree.store(sample, MessageTimes(second, second, 0.0, 0))
    between = tree.lookup('map', 'base', 20.5)
    assert (*between.point, between.yaw('')) == pytest.approx((41, 0, 1.5707963))
    with pytest.raises(PoseError, match='as long ago'):
        tree.lookup('map', 'base', 15)


def test_a_rare_transform_is_not_lost_among_frequent_ones(planner, base):
    tf = planner.node.create_publisher(TFMessage, 'tf', QoSProfile(history=HistoryPolicy.KEEP_ALL))
    planner.until(tf.get_subscription_count)
    planner.set(odom_timeout=0, transform_timeout=0)
    planner.get_discovered()
    stamped = TransformStamped()
    stamped.header.frame_id, stamped.transform.translation.x = 'map', 6.0
    for child in [base, *[f'{base}_wheel'] * 3000]:
        stamped.child_frame_id = child
        tf.publish(TFMessage(transforms=[stamped]))
    planner.stand_at(1, 0, 0)
    planner.until(lambda: starts_at(planner) == (6, 0, 0))
    planner.node.destroy_publisher(tf)


def test_a_stamped_goal_on_the_agv_stays_where_it_was(planner, base):
    planner.set(odom_timeout=0, transform_timeout=0)
    planner.transform(base, f'{base}_laser', 1, 0, 0, static=True)
    goal = pose(2, 0, 0, f'{base}_laser')
    goal.header.stamp = ago(30)
    planner.transform('map', base, 1, 0, 0, stamp=goal.header.stamp)
    planner.transform('map', base, 2, 0, 0, stamp=ago(29))
    assert planner.plan(goal).rows[-1] == (4, 0, 0)
    for seconds in (15, 0):  # which pushes that stamp out of the history
        planner.transform('map', base, 3, 0, 0, stamp=ago(seconds))
    assert planner.plan(goal).rows[-1] == (4, 0, 0)
    goal.header.stamp = ago(40)
    planner.plan(goal).assert_failed('TF_ERROR', 'moves with the AGV', "give it in 'map'")


def test_an_unstamped_goal_on_the_agv_is_refused_once_it_recedes(planner, base):
    planner.transform('map', base, 1, 0, 0)
    for _ in range(2):
        assert planner.plan((3, 0, 0, base)).rows[-1] == (4, 0, 0)
    planner.transform('map', base, 2, 0, 0)
    planner.plan((3, 0, 0, base)).assert_failed('TF_ERROR', 'moves with the AGV', 'no stamp')
    assert planner.plan((4, 0, 0, base)).rows[-1] == (6, 0, 0)


def test_the_roadmap_s_frame_loses_its_slash(planner):
    assert planner.reload({**SQUARE, 'frame_id': '/map'}).success
    path = planner.plan((3, 0, 0, '/map'), start=(0, 0, 0)).result.path
    assert {each.header.frame_id for each in (path, *path.poses)} == {'map'}


def test_roadmap_frame_places_the_roadmap_whatever_its_file_says(planner):
    planner.set(roadmap_frame='rmf')
    assert planner.reload().success
    planner.transform('map', 'rmf', 20, 6, 90, static=True)
    planner.stand_at(20, 8, 90)
    outcome = planner.plan((17, 16, 180))
    assert outcome.result.path.header.frame_id == 'rmf'
    assert (outcome.rows[0], outcome.rows[-1]) == ((2, 0, 0), (10, 3, 90))
