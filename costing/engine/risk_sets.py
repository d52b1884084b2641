"""The published sets of relative risks that Causeway ships, with where each was taken from."""

import csv
from dataclasses import dataclass
from importlib.resources import files
from typing import cast

from costing.engine.fractions import SMOKERS
from costing.engine.rows import RiskRow

TOOLKIT = "WHO, Economics of Tobacco Toolkit: Assessment of the Economic Costs of Smoking (2011)"
SURGEON_GENERAL = "US Surgeon General, The Health Consequences of Smoking (2004)"
MAPPED = "The set's ICD-10 ranges are model-mapped from the ICD-9 codes of its source."


@dataclass(frozen=True)
class RiskSet:
    name: str
    title: str
    citation: str
    caveats: tuple[str, ...] = ()

    def rows(self) -> list[RiskRow]:
        """The set as rows of a study's `relative_risks` table."""
        text = files("costing.engine").joinpath("relative_risks.csv").read_text(encoding="utf-8")
        return [
            cast(RiskRow, row | {kind: float(row[kind]) if row[kind] else None for kind in SMOKERS})
            for row in csv.DictReader(text.splitlines())
            if row.pop("set") == self.name
        ]


_SETS = (
    RiskSet(
        "cps2",
        "United States, CPS-II (1982-1988)",
        f"Cancer Prevention Study II, in {TOOLKIT}, Appendix Table 1",
    ),
    RiskSet(
        "cps2-adjusted",
        "United States, CPS-II adjusted for confounders",
        f"Ezzati and others (2005), in {TOOLKIT}, Appendix Table 7",
        (MAPPED, "The set covers cancers and cardiovascular disease only."),
    ),
    RiskSet(
        "cps1",
        "United States, CPS-I (1959-1965)",
        f"Cancer Prevention Study I, in {SURGEON_GENERAL}, Table 7-1.1",
        (MAPPED,),
    ),
    RiskSet(
        "china-liu-1998",
        "China, urban and rural (Liu 1998)",
        f"Liu, Peto and others (1998), in {TOOLKIT}, Appendix Table 2",
        (MAPPED, "The risks were estimated for ages 35-69 and are applied to 35+."),
    ),
    RiskSet(
        "china-gu-2009",
        "China (Gu 2009)",
        f"Gu, Kelly and others (2009), in {TOOLKIT}, Appendix Table 3",
        (MAPPED,),
    ),
    RiskSet(
        "india-jha-2008",
        "India, cigarettes and bidis (Jha 2008)",
        f"Jha, Jacob and others (2008), in {TOOLKIT}, Appendix Table 4",
    ),
    RiskSet(
        "mumbai-gupta-2005",
        "Mumbai, cigarettes and bidis (Gupta 2005)",
        f"Gupta, Pednekar and others (2005), in {TOOLKIT}, Appendix Table 5",
    ),
    RiskSet(
        "mumbai-gupta-2005-smokeless",
        "Mumbai, smokeless tobacco (Gupta 2005)",
        f"Gupta, Pednekar and others (2005), in {TOOLKIT}, Appendix Table 5",
        ("Prevalence is read as that of people who have used smokeless tobacco only.",),
    ),
    RiskSet(
        "taiwan-wen-2004",
        "Taiwan (Wen 2004)",
        f"Wen, Tsai and others (2004), in {TOOLKIT}, Appendix Table 6",
        (MAPPED,),
    ),
    RiskSet(
        "perinatal",
        "Infants of mothers who smoked (Gavin 2001)",
        f"Gavin and others (2001), in {SURGEON_GENERAL}, Appendix 7-1",
        ("Prevalence at age 0 is read as the mothers' smoking in pregnancy.",),
    ),
)
RISK_SETS = {risk_set.name: risk_set for risk_set in _SETS}


def parse_risk_set(text: str) -> str:
    """A built-in set's name. Any other text is left to be looked for among saved analyses."""
    name = " ".join(text.split())
    return name.lower() if name.lower() in RISK_SETS else name
