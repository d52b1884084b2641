"""The database and the media folder, and what happens when either fails."""
