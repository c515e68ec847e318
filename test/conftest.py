"""Because this file is here, pytest lets every test import the helpers beside it.

The `pythonpath` setting would do the same, but Humble's pytest 6 does not have it.
"""

import signal

# A shell's background job ignores Ctrl-C, and so would each process that a test sends it to.
signal.signal(signal.SIGINT, signal.default_int_handler)
