"""The demo: the planner node and a simulated AGV that drives its paths."""
