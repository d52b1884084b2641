"""The sample of interviews that a second interviewer repeats, as a check on the first."""
