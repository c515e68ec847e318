"""Finds the files of config/."""

from pathlib import Path


def config_folder() -> Path:
    """Return the folder of a checkout, or else the installed one."""
    in_checkout = Path(__file__).parents[3] / 'config'
    if (in_checkout / 'demo.yaml').is_file():
        return in_checkout
    from ament_index_python.packages import get_package_share_path

    return Path(get_package_share_path('agv_turn_planner'), 'config')
