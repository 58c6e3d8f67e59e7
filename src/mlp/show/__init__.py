"""Results for people: as text, in notebooks and as pictures."""
