"""A case's way from a report, through its reviews, to a final cause."""
