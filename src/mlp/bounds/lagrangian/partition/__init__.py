"""The set partition that picks a fleet's routes from a list. `search` describes it."""
