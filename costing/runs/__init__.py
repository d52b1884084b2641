"""The life of a run, of a study or an analysis, with the page and API parts that show it."""
