"""Backup and restore on either database, as docs/operations/backup.md describes."""
