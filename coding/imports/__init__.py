"""Codes that physicians gave elsewhere, brought in from a file."""
