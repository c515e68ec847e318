"""From a pose or a path to places on the roadmap."""
