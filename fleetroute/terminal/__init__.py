"""What the command line shows. Results go to standard output, all else to standard error."""
