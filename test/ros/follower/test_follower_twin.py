"""Two controllers in one namespace would both command the base."""

from follower_world import running_follower
from nav2_msgs.action import FollowPath
from rclpy.action import ActionServer


def test_it_warns_of_a_second_server_of_follow_path(ros, tmp_path):
    with running_follower(tmp_path) as world:
        other = ActionServer(world.node, FollowPath, 'follow_path', print)
        assert 'WARN' in world.logged(f'also serves {world.namespace}/follow_path')
        other.destroy()
