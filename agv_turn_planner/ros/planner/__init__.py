"""The planner node: its actions, services, parameters and topics."""
