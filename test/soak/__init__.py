"""Runs the real node for minutes on end, on this machine only. `make soak` starts it."""
