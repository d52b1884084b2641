"""The quality of field work, judged by re-interviews, copied narratives and ratings."""
