"""The notes that say what a table covers, and where it cannot be believed."""
