"""A reader for each format of instance. `reading` chooses among them."""
