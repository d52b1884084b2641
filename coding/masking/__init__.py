"""Hides who a text is about, and leaves what it says."""
