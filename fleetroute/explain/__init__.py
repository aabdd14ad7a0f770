"""Why a site is left out, a duty cannot be met or an order breaks a limit, and what would help."""
