"""Uploading a file, previewing it and importing it, for every kind of file."""
