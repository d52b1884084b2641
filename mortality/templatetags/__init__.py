"""Template filters for mortality's pages."""
