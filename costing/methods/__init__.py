"""Methods beside a study, which take tables and give tables without Django."""

from importlib import import_module

from core.errors import Refusal, quoted
from costing.methods.method import Method

# Each name's module holds a METHOD. They are imported when asked for, as some are slow to load.
MODULES: dict[str, str] = {
    "risks": "risks",
    "allocation": "spending.allocation",
    "costs_averted": "spending.costs_averted",
    "lifetime": "spending.lifetime",
    "two_part": "econometrics.two_part",
    "tobit": "econometrics.tobit",
    "structural": "econometrics.structural",
    "trend": "burden.trend",
    "area_rates": "burden.area_rates",
    "doll_peto": "burden.doll_peto",
    "deaths_averted": "burden.deaths_averted",
    # End of the methods.
}


def find_method(name: str) -> Method:
    if name not in MODULES:
        raise Refusal(f"{quoted(name)} is not a method. Choose from {', '.join(MODULES)}.")
    method: Method = import_module(f"costing.methods.{MODULES[name]}").METHOD
    return method
