"""Poses and paths, against scipy's rotations and the messages' own constructors."""

import numpy as np
import pytest
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Path
from rclpy.serialization import deserialize_message, serialize_message
from ros_harness import pose
from scipy.spatial.transform import Rotation
from tf2_msgs.msg import TFMessage

from agv_turn_planner.ros.planner.path_message import path_message
from agv_turn_planner.ros.pose.raw_messages import read_transforms
from agv_turn_planner.ros.pose.tf_tree import TfTree


def test_a_path_arrives_as_the_one_that_the_constructors_make():
    rows = [(0.0, 0.0, 0.0), (0.5, 0.0, 0.0), (0.5, 0.0, -90.0), (0.5, -2.0, 135.0)]
    poses = [pose(*row) for row in rows]
    path = path_message(np.array(rows) * [1, 1, np.pi / 180], poses[0].header)
    arrived = deserialize_message(serialize_message(path), Path)
    assert arrived == Path(header=poses[0].header, poses=poses)


@pytest.mark.parametrize('seed', range(5))
def test_a_lookup_across_a_tilted_tree_equals_the_product_of_its_matrices(seed):
    rng = np.random.default_rng(seed)
    frames, in_root = TfTree(lambda _: None), [np.eye(4)]
    for child in range(1, 8):
        parent, shift, quaternion = rng.integers(child), rng.normal(size=3), rng.normal(size=4)
        stamped = TransformStamped(child_frame_id=f'/{child}')
        stamped.header.frame_id = str(parent)
        translation, rotation = stamped.transform.translation, stamped.transform.rotation
        translation.x, translation.y, translation.z = shift.tolist()
        rotation.x, rotation.y, rotation.z, rotation.w = quaternion.tolist()
        frames.store(*read_transforms(serialize_message(TFMessage(transforms=[stamped]))), None)
        step = np.eye(4)
        step[:3, :3], step[:3, 3] = Rotation.from_quat(quaternion).as_matrix(), shift
        in_root.append(in_root[parent] @ step)

    for target, source in rng.integers(8, size=(10, 2)):
        expected = np.linalg.inv(in_root[target]) @ in_root[source]
        found = frames.lookup(str(target), str(source))
        assert found.translation == pytest.approx(expected[:3, 3], abs=1e-9)
        assert found.yaw('') == pytest.approx(np.arctan2(expected[1, 0], expected[0, 0]), abs=1e-9)
