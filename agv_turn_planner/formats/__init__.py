"""Files in, a Roadmap out, and back. docs/roadmaps.md describes the formats."""

from .loading import load_roadmap
from .saving import save_roadmap

__all__ = ['load_roadmap', 'save_roadmap']
