"""Deaths, population, life tables, sample designs and periods from an analyst's files."""
