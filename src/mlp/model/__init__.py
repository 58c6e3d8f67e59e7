"""From labels to indices and back: what an `Instance` holds, and how routes are priced."""
