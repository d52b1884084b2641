"""A study's result arranged for reading: on the run page, as an HTML report and as a workbook."""
