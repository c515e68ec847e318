"""Files in, a Roadmap out, and back. docs/roadmaps.md describes the formats."""

from .loading import load_roadmap
from .nav2_numbering import Nav2Ids, nav2_ids
from .saving import save_roadmap

__all__ = ['Nav2Ids', 'load_roadmap', 'nav2_ids', 'save_roadmap']
