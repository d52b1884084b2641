"""What ties the apps into one product: settings, routes, the server, backups and the demo."""
