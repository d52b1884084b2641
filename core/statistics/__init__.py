"""Statistics that more than one app needs."""
