from django.dispatch import Signal

# Sent with `actor` and `reports` (a list of new Report versions, each with its `interview` and
# that interview's `death` loaded) inside the transaction that stores them. It lets coding open
# cases without this app importing it. A version that waits for a supervisor is sent only once it
# is chosen, and so may be sent again.
report_stored = Signal()

# Sent with `reports` (ids), `was` and `now` when a form has told what their language is.
languages_named = Signal()

# Sent with `actor` and `interview` when a returned report is to stand without a correction.
report_recalled = Signal()

# Sent with `interview`. A receiver returns how far its coding has come, as a `Coding`.
coded_version_wanted = Signal()

# Sent with `deaths` (a query of their ids) when their area has changed without a new report.
deaths_moved = Signal()

# Sent with `actor`, `interviews` and `reports` (queries) inside the transaction that erases their
# deaths' details, while the reports can still be read.
erasing_deaths = Signal()

# A receiver returns a condition on deaths that must outlast the retention period for now.
unfinished_work_wanted = Signal()
