"""What `make installs` runs: it installs the last commit as users do, and tries each result.

It needs the standard library alone, so that no environment of the checkout can hide a fault.
"""


class CheckError(Exception):
    """An install does not work, or cannot be tried here. The message says which, and why."""


def require(condition: object, complaint: str) -> None:
    """Fail the check unless the condition holds."""
    if not condition:
        raise CheckError(complaint)
