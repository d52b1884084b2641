"""People and their roles, and how they sign in: passwords, two-factor codes and tokens."""
