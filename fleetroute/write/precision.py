"""How many decimals the files carry."""

DEGREES = 7  # about a centimetre
HOURS = 6
MILES = 4
METRES = 1
CATCH = 9  # only to hide the rounding of sums
