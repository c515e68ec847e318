"""Finds what would strand an AGV on a roadmap, and what looks like a slip of the pen."""

from .finding import Finding

__all__ = ['Finding']
