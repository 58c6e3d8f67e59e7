"""The widening beam for one vehicle. `passes` describes it."""
