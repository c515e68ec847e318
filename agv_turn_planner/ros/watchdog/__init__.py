"""The nodes that stop the AGV where Nav2 does not."""
