"""Mortality tables from the database, with their explorer, charts and files."""
