"""Stored cost studies and their runs: their deaths, job, API and pages."""
