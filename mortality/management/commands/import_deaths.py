from mortality.imports.command import CountsCommand
from mortality.imports.counts import import_deaths


class Command(CountsCommand):
    help = (
        "Import deaths from a WHO Mortality Database or CDC WONDER file, or from the columns "
        "year, sex, age, icd10 and optionally deaths, area."
    )
    total = "deaths"
    importer = staticmethod(import_deaths)
