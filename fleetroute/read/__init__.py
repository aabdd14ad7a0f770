"""From users' files and text to values. A reader never guesses: it knows, or says what is wrong."""
