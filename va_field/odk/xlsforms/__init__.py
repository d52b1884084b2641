"""Uploaded XLSForms: served to ODK Collect, and used to label the answers of reports."""
