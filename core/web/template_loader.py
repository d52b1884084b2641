"""Finds templates in the folder of their feature.

The template `coding/portal/review.html` is the file `coding/portal/templates/review.html`.
"""

from collections.abc import Iterator
from pathlib import Path

from django.template import Origin
from django.template.loaders import filesystem

ROOT = Path(__file__).resolve().parents[2]


class Loader(filesystem.Loader):
    def get_dirs(self) -> list[str | Path]:
        return [ROOT]

    def get_template_sources(self, template_name: str) -> Iterator[Origin]:
        folder, _, file = template_name.rpartition("/")
        for origin in super().get_template_sources(f"{folder}/templates/{file}"):
            yield Origin(origin.name, template_name, self)
