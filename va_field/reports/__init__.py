"""An interview's report: how it is stored and versioned, and who may read it."""
