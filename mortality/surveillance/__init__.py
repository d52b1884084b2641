"""The recorded periods of surveillance: seeing them, and taking back a slip."""
