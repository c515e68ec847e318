"""The A*, its states and its heuristics, whole trips, and why there is no route."""
