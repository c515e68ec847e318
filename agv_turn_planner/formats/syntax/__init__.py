"""From bytes to a tree of values with their lines, whatever the format of the roadmap."""
