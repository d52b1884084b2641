"""Reports made with other tools, read from files or records and stored once each."""
