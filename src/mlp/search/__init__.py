"""Better routes: first routes and local search."""
