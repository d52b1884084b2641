"""Where Django looks for the commands of field work."""
