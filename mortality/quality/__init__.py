"""How far a set of deaths, or an algorithm's causes, can be trusted."""
