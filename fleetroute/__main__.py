"""`python -m fleetroute` is the `fleetroute` command."""

from fleetroute.cli import main

if __name__ == "__main__":
    main()
