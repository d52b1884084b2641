"""The arithmetic of a cost study, which imports no Django so that a notebook can call it."""
