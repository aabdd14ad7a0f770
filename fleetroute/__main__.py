"""The `fleetroute` command, which is also `python -m fleetroute`."""

import atexit
import gc
import signal
import sys

# Loading the libraries makes a million objects that all stay, so looking for garbage rarely pays.
OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main() -> None:
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    try:
        from fleetroute import cli  # in here, since Ctrl-C may come while it loads

        cli.main()
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


if __name__ == "__main__":
    main()
