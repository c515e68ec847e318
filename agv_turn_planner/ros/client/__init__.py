"""The client: drive an AGV from a program, under Nav2 or without it."""

from .agv import Agv
from .link import AgvError
from .trips import AgvTrip

__all__ = ['Agv', 'AgvError', 'AgvTrip']
