"""Working with ODK Collect, ODK Central and KoboToolbox."""
