"""The node that stops the AGV when Nav2 has ended a trip without doing so."""
