"""Private support shared by `mlp`, `iterpca` and `treedp`: array types and compilation."""
