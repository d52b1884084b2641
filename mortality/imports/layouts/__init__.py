"""A reader for each publisher's layout, as docs/reference/mortality-imports.md lists them."""
