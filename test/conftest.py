"""Because this file is here, pytest lets every test import the helpers beside it.

The `pythonpath` setting would do the same, but Humble's pytest 6 does not have it.
"""

import gc
import os
import signal

# Its idle threads cost each of the many processes half a second of the processor.
os.environ.setdefault('OPENBLAS_NUM_THREADS', '1')
gc.set_threshold(50_000)  # each full collection visits thousands of tests and all their imports

# A shell's background job ignores Ctrl-C, and so would each process that a test sends it to.
signal.signal(signal.SIGINT, signal.default_int_handler)
