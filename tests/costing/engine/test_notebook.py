import os
import re
import subprocess
import sys

from tests.costing.builders import EXAMPLES

NO_DJANGO = "import sys; assert 'django' not in sys.modules, 'Django was imported'"


def test_the_notebook_page_prints_what_it_says_without_django():
    page = (EXAMPLES.parent / "docs/reference/python.md").read_text(encoding="utf-8")
    code = "".join(re.findall(r"```python(.*?)```", page, re.S))
    promised = re.findall(r"^print\(.*\)  # (.*)$", code, re.M)
    run = subprocess.run(
        [sys.executable, "-c", code + NO_DJANGO],
        cwd=EXAMPLES.parent,
        env={name: value for name, value in os.environ.items() if "DJANGO" not in name},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    assert promised
    assert run.stdout.splitlines() == promised
