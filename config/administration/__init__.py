"""The administrator's pages: the first run, areas, people, languages and settings."""
