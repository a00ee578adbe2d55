"""Wait for the thing itself, however slow the machine."""

import time

# Only a failing test waits this out.
PATIENCE_SECONDS = 180


def wait_until(condition, what):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {PATIENCE_SECONDS} s for {what}.")
        time.sleep(0.05)
    return value
