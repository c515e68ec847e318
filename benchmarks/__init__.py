"""Measures the planner beside its peers, in one run. See docs/benchmarks.md."""

import logging

# Or warnings about the public roadmaps land in the middle of a table.
logging.getLogger('agv_turn_planner').addHandler(logging.NullHandler())
