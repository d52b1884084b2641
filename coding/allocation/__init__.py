"""Which physician gets which review, and by when it is due."""
