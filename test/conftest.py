"""Because this file is here, pytest lets every test import the helpers beside it.

The `pythonpath` setting would do the same, but Humble's pytest 6 does not have it.
"""
