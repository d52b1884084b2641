"""ICD-10: its codes and ranges, their groups, their checks and their search."""
