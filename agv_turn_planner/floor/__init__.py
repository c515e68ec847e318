"""The map, the AGV's body, and whether the body clears the walls as it drives and turns."""
