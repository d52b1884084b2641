"""Commands that import counts and make tables, releases and exports."""
