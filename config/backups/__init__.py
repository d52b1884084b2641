"""Backup and restore, on either database. docs/operations/backup.md describes the archive."""
