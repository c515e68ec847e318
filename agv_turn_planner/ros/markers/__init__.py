"""What RViz is given to draw."""
