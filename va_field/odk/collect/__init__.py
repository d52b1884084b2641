"""The OpenRosa server from which ODK Collect takes forms, and to which it sends them."""
