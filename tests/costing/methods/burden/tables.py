from core.tables import NamedBytes
from costing.inputs.reader import read_inputs
from costing.methods import find_method


def files(**tables):
    """Each table is CSV, with a semicolon between rows."""
    return [
        NamedBytes(f"{name}.csv", text.replace("; ", "\n").encode())
        for name, text in tables.items()
        if text
    ]


def analyse(name, tables, **settings):
    method = find_method(name)
    return method.run(read_inputs(method, files(**tables), settings=settings))


def column(outcome, output, name):
    return [row[name] for row in outcome.rows(output)]
