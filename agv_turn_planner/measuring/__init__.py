"""Measures a vehicle's limits by driving it: the procedure, the fit, and what to tell its user."""
