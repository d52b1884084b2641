"""Field work: from a death in a household to a stored report of its verbal autopsy."""

import core.old_paths  # noqa: F401
