"""The search on the true cost of an outage."""
