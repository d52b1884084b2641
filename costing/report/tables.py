"""Every table of results, in the order of reading. One that a study lacks is left out."""

from costing.engine.study import Record
from costing.report import breakdowns, totals, uncertainty
from costing.report.accounts import uncovered_causes
from costing.report.table import Table


def result_tables(result: Record) -> dict[str, Table]:
    tables = {
        "totals": uncertainty.intervals(result),
        "component": totals.by_component(result),
        "proportion": totals.in_proportion(result),
        **{by: breakdowns.by_label(result, by) for by in ("cause", "sex", "age", "area_type")},
        "service": breakdowns.by_service(result),
        "smoker": breakdowns.by_smoker(result),
        "lines": totals.separate_lines(result),
        "uncovered": uncovered_causes(result),
        "cause_intervals": uncertainty.intervals_by_cause(result),
        "sensitivity": uncertainty.sensitivity(result),
    }
    return {name: table for name, table in tables.items() if table}
