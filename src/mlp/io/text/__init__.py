"""What the formats share: decoding files, tables, numerals and labels."""
