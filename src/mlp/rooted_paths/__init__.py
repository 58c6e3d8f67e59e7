"""What orienteering and regret routing share: paths from a root, by trees, LPs and local search."""
