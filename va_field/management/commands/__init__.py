"""The commands of field work, one to a module."""
