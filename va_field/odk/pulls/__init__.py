"""Submissions pulled from ODK Central and KoboToolbox servers."""
