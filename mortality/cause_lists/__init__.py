"""Finds, shows and takes uploads of the lists that group ICD-10 codes into a table's rows."""
