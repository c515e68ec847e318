"""The node that stops the controller when a trip has ended without it."""
