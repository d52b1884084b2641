"""Numbers as a reader sees them, on a page, in a report or at a terminal."""

ABSENT = "–"


def figure(value: float | None, total: float | None = None) -> str:
    """Parts of one `total` share its decimals, and part of a death never shows as none."""
    if value is None:
        return ABSENT
    size = abs(total or value)
    decimals = 0 if size >= 1000 or not size else 1 if size >= 10 else 2
    if value > 0 and not round(value, decimals):
        return f"<{10**-decimals:g}"
    return f"{value:,.{decimals}f}"


def count(value: float | None, total: float | None = None) -> str:
    """Whole where it was counted, and as an estimate where it was scaled."""
    whole = value is not None and value == int(value)
    return f"{value:,.0f}" if whole else figure(value, total)


def percent(value: float | None) -> str:
    if value is None:
        return ABSENT
    return f"{value:.2%}" if 0 < value < 0.01 else f"{value:.1%}"


def as_given(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int) and value < 10_000:  # years take no comma
        return str(value)
    return f"{value:,.15g}" if isinstance(value, int | float) else str(value or "")


def as_derived(value: object) -> str:
    """To six significant figures, as the rest of a computed value's digits say nothing."""
    return as_given(float(f"{value:.6g}") if isinstance(value, float) else value)
