"""Practice cases, on which physicians learn to code and are scored."""
