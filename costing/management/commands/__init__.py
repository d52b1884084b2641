"""The commands that cost a study or run a method."""
