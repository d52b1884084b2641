"""Counts as a table's notes write them."""

TOO_FEW_PEOPLE = "The population is too small for the deaths in it."


def plain(count: float) -> int | float:
    """A whole count as an integer, so that it never prints as 12.0."""
    count = round(float(count), 9)
    return int(count) if count.is_integer() else count


def number(count: float) -> str:
    return f"{plain(round(count, 2)):,}"


def deaths_text(count: float) -> str:
    return f"{number(count)} {'death' if count == 1 else 'deaths'}"
