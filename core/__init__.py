"""What every other app stands on: people, areas, the audit trail, jobs, files and pages."""

import core.old_paths  # noqa: F401
