"""Where the AGV is, and where a request's poses are, in the roadmap's frame."""

from typing import Any

from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from tf2_msgs.msg import TFMessage

from ...errors import InvalidRequestError
from ..planner.error_codes import PoseError
from ..runtime.parameters import Parameters
from .message_age import Ages, Receipt
from .tf_tree import Frames
from .transforms import Rigid

_LATEST_FROM_ANYONE = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_TF = QoSProfile(depth=100)
_TF_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Locator:
    """Listens to odometry and TF. It judges them when asked, so a bad stream logs nothing."""

    def __init__(self, node: Node, parameters: Parameters) -> None:
        self._parameters = parameters
        self._ages = Ages(node.get_clock())
        self._frames = Frames(self._transform_staleness)
        self._odometry: tuple[Odometry, Receipt] | None = None
        odom = node.create_subscription(Odometry, 'odom', self._hear_odom, _LATEST_FROM_ANYONE)
        self._name = f'odometry on {odom.topic_name!r}'
        node.create_subscription(TFMessage, '/tf', self._hear_tf, _TF)
        node.create_subscription(TFMessage, '/tf_static', self._hear_tf_static, _TF_STATIC)

    def agv(self, frame: str) -> Rigid:
        """Return the AGV's pose, with its heading. Raises PoseError."""
        odom_frame, pose = self.odometry()
        return self.transform(frame, odom_frame).then(pose)

    def place(self, stamped: Any, frame: str, what: str, *, with_heading: bool) -> Rigid:
        """Return a PoseStamped in the frame. Raises PoseError or InvalidRequestError."""
        orientation = stamped.pose.orientation if with_heading else None
        pose = Rigid.read(what, stamped.pose.position, orientation)
        if not stamped.header.frame_id:
            raise PoseError(f"{what} has an empty frame_id; the roadmap's frame is {frame!r}")
        return self.transform(frame, stamped.header.frame_id).then(pose)

    def transform(self, target: str, source: str) -> Rigid:
        """Return the frame `source` as seen from `target`. Raises PoseError."""
        return self._frames.lookup(target, source)

    def odometry(self) -> tuple[str, Rigid]:
        """Return the frame and pose of the latest odometry, if it is sound. Raises PoseError."""
        if self._odometry is None:
            raise PoseError(f'no {self._name} yet; publish it, or remap odom to your topic')
        message, receipt = self._odometry
        timeout = self._parameters.settings.options.odom_timeout
        if stale := self._ages.staleness(receipt, timeout, 'odom_timeout'):
            raise PoseError(f'{self._name} {stale}')
        try:
            pose = Rigid.read(self._name, message.pose.pose.position, message.pose.pose.orientation)
        except InvalidRequestError as error:
            raise PoseError(str(error)) from None
        if pose.rotation is None:
            raise PoseError(f'{self._name} has an orientation of all zeros')
        if not message.header.frame_id:
            raise PoseError(f'{self._name} has an empty frame_id')
        return message.header.frame_id, pose

    def odometry_age(self) -> float | None:
        """Return the age of the latest odometry in seconds, if any has come."""
        return self._ages.age(self._odometry[1]) if self._odometry else None

    def _transform_staleness(self, receipt: Receipt) -> str | None:
        timeout = self._parameters.settings.options.transform_timeout
        return self._ages.staleness(receipt, timeout, 'transform_timeout')

    def _hear_odom(self, message: Odometry) -> None:
        self._odometry = message, self._ages.receipt(message.header.stamp)

    def _hear_tf(self, message: TFMessage) -> None:
        for stamped in message.transforms:
            self._frames.store(stamped, self._ages.receipt(stamped.header.stamp))

    def _hear_tf_static(self, message: TFMessage) -> None:
        for stamped in message.transforms:
            self._frames.store(stamped, None)
