"""The arithmetic from cells of deaths and population to a table, with no Django in it."""
