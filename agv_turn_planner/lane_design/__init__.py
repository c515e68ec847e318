"""Makes better roadmaps: curves across the corners of one, or a new one from a map."""

from .generating import generate_roadmap
from .smoothing import smooth_roadmap

__all__ = ['generate_roadmap', 'smooth_roadmap']
