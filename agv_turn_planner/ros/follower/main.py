"""The follower_node executable."""

from typing import NoReturn

from ..runtime.executable import run_node


def main() -> NoReturn:
    """Run the node. Exit 0 on SIGINT or SIGTERM, and 1 with one message if it cannot start."""
    run_node('follower_node', 'agv_turn_planner.ros.follower.node:FollowerNode')


if __name__ == '__main__':
    main()
