"""The `fleetroute` command, which is also `python -m fleetroute`."""

import signal
import sys


def main() -> None:
    try:
        from fleetroute import cli  # in here, since Ctrl-C may come while it loads

        cli.main()
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


if __name__ == "__main__":
    main()
