"""A writer and a reader for each format of solution. `files` chooses among them."""
