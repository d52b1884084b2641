"""Intervals, standardisation and plausible limits: plain functions of numbers."""
