"""Mortality's part of the command line."""
