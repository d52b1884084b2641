"""A reader for each publisher's layout. docs/reference/mortality-imports.md lists them."""
