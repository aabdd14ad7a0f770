"""From a plan to files. Each format is a function that gives text; `folder` puts them on disk."""
