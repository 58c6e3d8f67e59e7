"""What every algorithm builds on: the problem as arrays, its cost, and the way tasks run."""
