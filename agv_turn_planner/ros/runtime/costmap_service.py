"""The clearing service of a costmap that we do not have. Nav2's stock trees need it to load."""

from typing import Any

from nav2_msgs.srv import ClearEntireCostmap
from rclpy.node import Node

from . import distributions


def serve_clearing(node: Node, costmap: str) -> None:
    """Succeed and change nothing: a recovery must not open a closed aisle."""
    node.create_service(ClearEntireCostmap, f'{costmap}/clear_entirely_{costmap}', _succeed)


def _succeed(_: Any, response: Any) -> Any:
    distributions.set_success(response, True)
    return response
