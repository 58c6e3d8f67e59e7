"""A new plan for a day that has begun: its past is kept, and `solve` gets the rest."""
