"""Files in, a Roadmap out, and back. docs/roadmaps.md describes the formats.

To add a format, write a module whose `read` takes the file's root Entry and returns a
RoadmapBuilder, as nav2.py does, and have detection.py recognise it. Warn of all that bears on
routes and cannot be honoured, and leave an edge out sooner than drive it wrongly. Put a sample in
test/formats/samples, have the property tests damage it, and describe it in docs/formats.md.
"""

from .loading import load_roadmap
from .nav2_numbering import Nav2Ids, nav2_ids
from .occupancy_map import load_map
from .saving import save_roadmap

__all__ = ['Nav2Ids', 'load_map', 'load_roadmap', 'nav2_ids', 'save_roadmap']
