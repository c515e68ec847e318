"""The fastest route for an AGV on a roadmap of lanes, turns included.

Units are SI, and yaw is in radians, counter-clockwise from +x. The public names are in api.py.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api import *  # noqa: F403
else:
    # Loaded on first use: numpy and scipy take long enough to import for a Ctrl-C to land in
    # them, and the executables must have their handlers in place by then.

    def __getattr__(name: str) -> object:
        if name == '__all__' or name in __getattr__('__all__'):
            return getattr(import_module('.api', __name__), name)
        raise AttributeError(f'module {__name__!r} has no attribute {name!r}')

    def __dir__() -> list[str]:
        return __getattr__('__all__')
