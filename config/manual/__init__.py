"""The manual, served by the product itself, and the link from each page to its guide."""
