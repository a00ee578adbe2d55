"""What a link can point at: the notebooks, the dashboard's addresses, Binder."""
