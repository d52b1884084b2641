"""The filters that show numbers in templates."""
