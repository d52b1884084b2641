from mortality.imports.command import CountsCommand
from mortality.imports.counts import import_population


class Command(CountsCommand):
    help = (
        "Import a population from a UN, WHO Mortality Database or CDC WONDER file, or from the "
        "columns year, sex, age, population and optionally area."
    )
    total = "population"
    importer = staticmethod(import_population)
