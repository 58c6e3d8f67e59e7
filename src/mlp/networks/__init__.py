"""Where distances come from: a matrix, points or a sparse graph, on nodes 0 … size − 1."""
