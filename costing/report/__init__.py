"""A study's result arranged for reading: on the run page, as an HTML report and as a workbook."""

from costing.report.method import input_tables
from costing.report.pages import html_report, results_context
from costing.report.tables import account_lines, accounts, uncovered_causes
from costing.report.totals import coverage_text, headlines
from costing.report.workbook import workbook_report

__all__ = [
    "account_lines",
    "accounts",
    "coverage_text",
    "headlines",
    "html_report",
    "input_tables",
    "results_context",
    "uncovered_causes",
    "workbook_report",
]
