"""The web server and the worker, with their health, logs and limits."""
