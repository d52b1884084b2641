"""A source's deaths as cells to tabulate, and the periods in which it collected them."""
