"""What every page and API view shares: layout, forms, errors, limits and downloads."""
