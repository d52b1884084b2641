"""Answers go out to cause-of-death algorithms, and their causes are compared with physicians'."""
