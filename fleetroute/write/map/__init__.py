"""The HTML maps, of a plan and of what `check` found."""
