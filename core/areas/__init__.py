"""The programme's tree of areas, and its import from a file."""
