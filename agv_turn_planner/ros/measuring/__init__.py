"""The measure_vehicle executable."""
