"""Where Django looks for coding's commands."""
