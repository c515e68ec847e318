"""What any node needs: an executor, the lifecycle, the bond, parameters and a log."""
