"""The synthetic programme that `causeway demo` serves."""
