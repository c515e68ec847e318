"""Poses and paths, against scipy's rotations and the messages' own constructors."""

import numpy as np
import pytest
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Path
from rclpy.serialization import deserialize_message, serialize_message
from ros_harness import pose
from scipy.spatial.transform import Rotation

from agv_turn_planner.ros.planner.path_message import path_message, path_rows
from agv_turn_planner.ros.pose.tf_tree import StampedPose, TfTree
from agv_turn_planner.ros.pose.transforms import Transform


def test_a_path_arrives_with_its_header_on_each_pose():
    rows = [(0.0, 0.0, 0.0), (0.5, 0.0, 0.0), (0.5, 0.0, -90.0), (0.5, -2.0, 135.0)]
    poses = [pose(*row) for row in rows]
    for each in poses:
        each.header.stamp.sec, each.header.stamp.nanosec = 7, 9
    header, rows = poses[0].header, np.array(rows) * [1, 1, np.pi / 180]
    arrived = deserialize_message(serialize_message(path_message(rows, header)), Path)
    assert arrived == Path(header=header, poses=poses)
    assert path_rows(arrived, Transform()) == pytest.approx(rows)


def test_the_rows_of_a_path_move_with_its_frame():
    path = Path(poses=[pose(1, 0, 0), pose(2, 1, -30)])
    upside_down = Transform((5.0, 0.0, 3.0), (np.sqrt(0.5), np.sqrt(0.5), 0.0, 0.0))
    expected = [(5, 1, np.pi / 2), (6, 2, np.radians(120))]
    assert path_rows(path, upside_down) == pytest.approx(np.array(expected))


@pytest.mark.parametrize('seed', range(5))
def test_a_lookup_across_a_tilted_tree_equals_the_product_of_its_matrices(seed):
    rng = np.random.default_rng(seed)
    frames, in_root = TfTree(lambda _: None), [np.eye(4)]
    for child in range(1, 8):
        parent, shift, quaternion = rng.integers(child), rng.normal(size=3), rng.normal(size=4)
        quaternion *= rng.uniform(0.97, 1.03) / np.linalg.norm(quaternion)
        stamped = TransformStamped(child_frame_id=f'/{child}')
        stamped.header.frame_id = str(parent)
        translation, rotation = stamped.transform.translation, stamped.transform.rotation
        translation.x, translation.y, translation.z = shift.tolist()
        rotation.x, rotation.y, rotation.z, rotation.w = quaternion.tolist()
        frames.store(StampedPose.read(stamped, translation, rotation), None)
        step = np.eye(4)
        step[:3, :3], step[:3, 3] = Rotation.from_quat(quaternion).as_matrix(), shift
        in_root.append(in_root[parent] @ step)

    for target, source in rng.integers(8, size=(10, 2)):
        expected = np.linalg.inv(in_root[target]) @ in_root[source]
        found = frames.lookup(str(target), str(source))
        assert found.translation == pytest.approx(expected[:3, 3], abs=1e-9)
        assert found.yaw('') == pytest.approx(np.arctan2(expected[1, 0], expected[0, 0]), abs=1e-9)
