from mortality.imports.command import StatisticsCommand
from mortality.imports.counts import import_life_table


class Command(StatisticsCommand):
    help = "Import life tables from a UN file, or from the columns year, sex, age, mx, lx, ex."
    total = "life_tables"
    importer = staticmethod(import_life_table)
