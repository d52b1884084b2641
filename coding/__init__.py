"""Physicians give each report an ICD-10 code, and their codes become a final cause."""

import core.old_paths  # noqa: F401
