"""What the titles of columns say. Their words are in title_words.toml."""
