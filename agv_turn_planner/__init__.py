"""The fastest route for an AGV on a roadmap of straight lanes, turns included."""
