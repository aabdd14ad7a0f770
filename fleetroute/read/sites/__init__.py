"""Site lists, from the tables and features of a file to checked sites."""
