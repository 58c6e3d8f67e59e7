"""A Lagrangian bound from paths indexed by the weight still waiting, refined up to a proof.

`task` has the entry points and the order of the steps.
"""
