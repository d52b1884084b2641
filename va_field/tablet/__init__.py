"""The server's side of the offline tablet app: its files, sign-in, worklist and outbox."""
