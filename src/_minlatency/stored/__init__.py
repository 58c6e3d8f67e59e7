"""What pickles hold, and all that is needed to open those of earlier releases."""
