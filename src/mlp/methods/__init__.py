"""The methods of `solve`: which algorithms run, in what order, and for how long."""
