from core.ages import Age
from core.models import User
from mortality.quality.measures import AGES_JUDGED, DataQuality, Deaths, assess
from mortality.tables.inputs import gather
from mortality.tabulation.settings import TableSettings


def data_quality(*, actor: User | None, settings: TableSettings) -> DataQuality:
    """Of the deaths that the settings select, before any weight or correction; no stillbirths."""
    from mortality.tabulation.selection import select

    selection = TableSettings(
        source=settings.source, area=settings.area, year=settings.year, area_type=settings.area_type
    )
    inputs = gather(actor=actor, settings=selection, pooled=True, telling_apart=AGES_JUDGED)
    cells, *_ = select(inputs, selection)
    cells = cells[~cells["stillbirth"] & (cells["deaths"] > 0)]
    if settings.sex:
        cells = cells[cells["sex"] == settings.sex]
    keys = ["sex", "age_start", "age_end", "icd10"]
    sums = cells.fillna({"icd10": ""}).groupby(keys, as_index=False)[["deaths"]].sum()
    return assess(
        [
            Deaths(sex, Age(start, end), icd10 or None, deaths)
            for sex, start, end, icd10, deaths in sums.itertuples(index=False)
        ]
    )
