"""Where the AGV is and how fast it goes, from TF and odometry."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import RLock, Thread
from typing import NamedTuple

from nav_msgs.msg import Odometry
from rclpy.exceptions import InvalidHandle
from rclpy.node import Node
from rclpy.qos import (
    DurabilityPolicy,
    HistoryPolicy,
    QoSCompatibility,
    QoSProfile,
    ReliabilityPolicy,
    qos_check_compatible,
)
from tf2_msgs.msg import TFMessage

from ...common.geometry import Point
from ...errors import InvalidRequestError
from .frame_names import plain_frame
from .message_age import MessageClock, MessageTimes
from .polling import PolledSubscription
from .pose_error import PoseError
from .pose_options import PoseOptions
from .tf_tree import StampedPose, TfTree, checked_transform
from .transforms import Transform

_POLL_PERIOD = 0.1  # s; a message with no stamp may be taken for this much newer than it is
_LATEST_FROM_ANYONE = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
# All, since a queue of any depth could lose a rare transform among frequent ones.
_TF = QoSProfile(history=HistoryPolicy.KEEP_ALL)
_TF_STATIC = QoSProfile(history=HistoryPolicy.KEEP_ALL, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class RobotTwist(NamedTuple):
    """The AGV's motion, by its odometry."""

    speed: float  # m/s along its heading
    rotation_speed: float  # rad/s


class RobotPose(NamedTuple):
    """The AGV on the floor."""

    point: Point
    yaw: float
    stamp: float  # s on the node's clock; when it was there
    twist: RobotTwist  # at rest, if there is no odometry to trust
    odometry: tuple[float, float, float]  # x, y and yaw without localisation's corrections
    senders_stamp: float  # s as in the message, or 0


class _Odometry(NamedTuple):
    pose: StampedPose
    twist: RobotTwist
    times: MessageTimes


class PoseListener:
    """Judges odometry and TF when asked, so a bad stream logs nothing.

    Each answer includes every message that has come. Any thread may ask.
    """

    def __init__(
        self, node: Node, options: Callable[[], PoseOptions], odom_topic: str = 'odom'
    ) -> None:
        self._node, self._options = node, options
        self._lock = RLock()
        self._tree = TfTree(self._transform_staleness)
        self._odometry: _Odometry | None = None
        self._odom = PolledSubscription(node, Odometry, odom_topic, _LATEST_FROM_ANYONE)
        self._tf = PolledSubscription(node, TFMessage, '/tf', _TF)
        self._tf_static = PolledSubscription(node, TFMessage, '/tf_static', _TF_STATIC)
        self._odometry_name = f'odometry on {self._odom.topic!r}'
        self.clock = MessageClock(node.get_clock(), before_jump=self._poll_if_alive)
        Thread(target=self._keep_polling, daemon=True).start()

    def pose(self, frame: str) -> RobotPose:
        """Return the AGV's pose in a frame, if it can be trusted. Raises PoseError.

        Once TF has joined the AGV to that frame, odometry never stands in for it: it has drifted.
        """
        frame = plain_frame(frame)
        with self._lock, self._naming_deafness():
            source = self.source(frame)
            pose, odometry, times = (self._by_tf if source == 'TF' else self._by_odometry)(frame)
            try:
                twist = self._twist()  # with no poll between, which could bring a later message
            except PoseError:
                twist = RobotTwist(0.0, 0.0)
        try:
            yaw, odom_yaw = (each.yaw(f"the AGV's pose from {source}") for each in (pose, odometry))
        except InvalidRequestError as error:
            raise PoseError(str(error)) from None
        assert yaw is not None and odom_yaw is not None
        stamp = times.made if times else self.clock.now()
        sent = times.stamp if times else 0.0
        return RobotPose(pose.point, yaw, stamp, twist, (*odometry.point, odom_yaw), sent)

    def source(self, frame: str) -> str:
        """Say where the AGV's pose in this frame comes from: 'TF' or 'odometry'."""
        with self._lock:
            self._poll()
            base, ancestors = self._base_frame, self._tree.ancestors
            is_joined = base and not {*ancestors(base)}.isdisjoint(ancestors(plain_frame(frame)))
        return 'TF' if is_joined else 'odometry'

    def twist(self) -> RobotTwist:
        """Return the AGV's speeds, if they can be trusted. Raises PoseError."""
        with self._lock:
            self._poll_odometry()
            return self._twist()

    def transform(self, target: str, source: str, stamp: float | None = None) -> Transform:
        """Return the frame `source` as seen from `target`, now or at a stamp. Raises PoseError."""
        target, source = plain_frame(target), plain_frame(source)
        if target == source:
            return Transform()
        with self._lock, self._naming_deafness():
            self._poll()
            return self._tree.lookup(target, source, stamp)

    def moves_with_agv(self, frame: str, fixed_frame: str) -> bool:
        """Say whether a frame is on the AGV, as its base and its sensors are."""
        with self._lock:
            self._poll()
            bases = [self._base_frame, self._odometry.pose.child if self._odometry else '']
            chains = (self._tree.moving_links(plain_frame(fixed_frame), base) for base in bases)
            above = self._tree.ancestors(plain_frame(frame))
            return any(links and links[0].samples[-1].child in above for links in chains)

    def odometry(self) -> tuple[str, Transform]:
        """Return the frame and pose of the latest odometry, if it is sound. Raises PoseError."""
        with self._lock:
            self._poll_odometry()
            pose = self._fresh_odometry().pose
        transform = checked_transform(self._odometry_name, pose)
        if not pose.parent:
            raise PoseError(f'{self._odometry_name} has an empty frame_id')
        return pose.parent, transform

    def odometry_age(self) -> float | None:
        """Return the age of the latest odometry in seconds, if any has come."""
        with self._lock:
            self._poll_odometry()
            return self.clock.age(self._odometry.times) if self._odometry else None

    @property
    def _base_frame(self) -> str:
        return plain_frame(self._options().robot_base_frame)

    def _by_tf(self, frame: str) -> tuple[Transform, Transform, MessageTimes | None]:
        """Return the pose in the frame and in odometry's, and when it was made."""
        tree, base, timeout = self._tree, self._base_frame, self._options().odom_timeout
        pose = tree.lookup(frame, base)
        if not (links := tree.moving_links(frame, base)):
            return pose, pose, None
        # The links below odom carry the AGV's motion, so each ages as odometry does.
        named = self._odometry and self._odometry.pose.parent
        odoms = (f for f in tree.ancestors(base) if f == named or f.split('/')[-1] == 'odom')
        links = tree.moving_links(next(odoms, base), base)[: len(links)] or links[:1]
        for link in links:
            if link.times and (stale := self.clock.staleness(link.times, timeout, 'odom_timeout')):
                raise PoseError(f'{link.name} {stale}')
        return pose, tree.lookup(links[-1].parent, base), links[-1].times

    def _by_odometry(self, frame: str) -> tuple[Transform, Transform, MessageTimes]:
        try:
            odom_frame, pose = self.odometry()
        except PoseError as error:
            if self._odometry or not self._base_frame:
                raise
            nor = f'nor does TF join {self._base_frame!r} (robot_base_frame) to {frame!r}'
            raise PoseError(f'{error}; {nor}') from None
        assert self._odometry
        return self._tree.lookup(frame, odom_frame).compose(pose), pose, self._odometry.times

    @contextmanager
    def _naming_deafness(self) -> Iterator[None]:
        """Add to a PoseError each publisher of TF that DDS will not connect us to."""
        try:
            yield
        except PoseError as error:
            unheard = [
                f'{sender.node_name} publishes {topic!r} with a QoS that tf2 cannot hear either: '
                f'it must be {needed}'
                for topic, qos, needed in [
                    (self._tf.topic, _TF, 'reliable'),
                    (self._tf_static.topic, _TF_STATIC, 'reliable and transient local'),
                ]
                for sender in self._node.get_publishers_info_by_topic(topic)
                if qos_check_compatible(sender.qos_profile, qos)[0] == QoSCompatibility.ERROR
            ]
            raise PoseError('; '.join([str(error), *unheard[:1]])) from None

    def _twist(self) -> RobotTwist:
        twist = self._fresh_odometry().twist
        if not math.isfinite(sum(twist)):
            raise PoseError(f'{self._odometry_name} has a twist that is not finite')
        return twist

    def _fresh_odometry(self) -> _Odometry:
        if self._odometry is None:
            raise PoseError(
                f'no {self._odometry_name} yet; publish it, or remap odom to your topic'
            )
        timeout = self._options().odom_timeout
        if stale := self.clock.staleness(self._odometry.times, timeout, 'odom_timeout'):
            raise PoseError(f'{self._odometry_name} {stale}')
        return self._odometry

    def _transform_staleness(self, times: MessageTimes) -> str | None:
        return self.clock.staleness(times, self._options().transform_timeout, 'transform_timeout')

    def _poll(self) -> None:
        self._poll_odometry()
        for topic in self._tf_static, self._tf:
            if messages := topic.take():
                now = self.clock.now()
                for each in (stamped for message in messages for stamped in message.transforms):
                    sample = StampedPose.read(
                        each, each.transform.translation, each.transform.rotation
                    )
                    times = self.clock.date(sample.stamp, now) if topic is self._tf else None
                    self._tree.store(sample, times)

    def _poll_odometry(self) -> None:
        for message in self._odom.take()[-1:]:
            there, twist = message.pose.pose, message.twist.twist
            pose = StampedPose.read(message, there.position, there.orientation)
            times = self.clock.date(pose.stamp, self.clock.now())
            self._odometry = _Odometry(pose, RobotTwist(twist.linear.x, twist.angular.z), times)

    def _poll_if_alive(self) -> None:
        with suppress(InvalidHandle), self._lock:
            self._poll()

    def _keep_polling(self) -> None:
        """Date what comes while nobody asks, and leave little for the next request to read."""
        with suppress(InvalidHandle):  # the node is gone
            while True:
                time.sleep(_POLL_PERIOD)
                with self._lock:
                    self._poll()
