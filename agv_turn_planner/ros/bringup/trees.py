"""Which of our behaviour trees bt_navigator gets, and what Humble needs to run them."""

from pathlib import Path
from tempfile import NamedTemporaryFile

from .config_folder import config_folder
from .parameter_file import Parameters

_FOLDERS = ('humble', 'jazzy', 'kilted', 'lyrical')  # the last also serves what comes after it
_FRAMES = {'global_frame': 'map', 'robot_base_frame': 'base_link'}  # as Humble's trees name them
_ROUTE_PLUGIN = 'nav2_compute_route_bt_node'


def default_trees(config: Path, distro: str, controller: str, given: Parameters) -> Parameters:
    """Return bt_navigator's parameters that name the trees. `given` is what the file gives it."""
    folder = _folder(config, distro)
    through = 'through_poses_follower' if controller == 'follower' else 'through_poses'
    return {
        'default_nav_to_pose_bt_xml': str(folder / 'to_pose.xml'),
        'default_nav_through_poses_bt_xml': _with_frames(folder / f'{through}.xml', given),
    }


def exact_tree(distro: str) -> Path:
    """Return the tree with which navigate_through_poses drives an exact route."""
    return _folder(config_folder() / 'nav2', distro) / 'exact.xml'


def missing_plugins(given: Parameters) -> Parameters:
    """Return the list of plugins with ComputeRoute's added, if the tree needs that.

    Humble's stock file leaves it out. It is added for no other tree, as it is absent before 1.1.19.
    """
    plugins = given.get('plugin_lib_names')
    tree = Path(given.get('default_nav_to_pose_bt_xml', ''))
    is_needed = tree.is_file() and b'<ComputeRoute' in tree.read_bytes()
    if is_needed and plugins and _ROUTE_PLUGIN not in plugins:
        return {'plugin_lib_names': [*plugins, _ROUTE_PLUGIN]}
    return {}


def _folder(config: Path, distro: str) -> Path:
    return config / (distro if distro in _FOLDERS else _FOLDERS[-1])


def _with_frames(tree: Path, given: Parameters) -> str:
    """Humble's tree nodes take frames from their ports alone, so other frames need a copy."""
    text = shipped = tree.read_text()
    for name, frame in _FRAMES.items():
        text = text.replace(f'_frame="{frame}"', f'_frame="{given.get(name, frame)}"')
    if text == shipped:
        return str(tree)
    with NamedTemporaryFile('w', prefix='launch_tree_', suffix='.xml', delete=False) as file:
        file.write(text)
    return file.name
