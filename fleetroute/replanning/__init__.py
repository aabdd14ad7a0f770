"""Planning again at sea: what an old plan has come to by some hour, and the rest as a job."""
