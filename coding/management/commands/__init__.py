"""Coding's commands, one to a module."""
