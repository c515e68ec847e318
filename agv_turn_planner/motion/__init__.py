"""How long things take: lane shapes, runs and pivots."""
