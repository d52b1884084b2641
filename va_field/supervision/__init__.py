"""What a field supervisor does: register and assign deaths, and correct what comes back."""
