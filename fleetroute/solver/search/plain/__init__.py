"""The fast path: tours as linked lists, for jobs in which time is distance and work alone."""
