"""What a laser sees that the map lacks, and whether to wait for it or go round."""
