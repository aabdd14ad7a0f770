"""From tours to the plan as plain data, with its reasons and warnings."""
