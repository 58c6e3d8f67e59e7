"""A lower bound from paths through states (stop, time), for any weights and any fleet.

A path may skip or repeat stops, but never turns straight back. At each visit it pays the visit's
cost c(j, t) and earns a prize λ(j). Entry cuts, with multipliers μ ≥ 0, add a charge P(j, t) to
visits and take a reward A(i, j, t) off legs. With ℓ the time that a leg takes,

    Q(i, t, j) = V(j, t + ℓ(i, j)) − A(i, j, t + ℓ(i, j)),
    V(i, t)    = c(i, t) − λ(i) + P(i, t) + min(the cost of ending at i, min over j of Q(i, t, j)),

and Σ λ + Σ over the vehicles of V(start, 0) is a lower bound, whatever λ and μ. The proof is in
docs/algorithms/time-indexed.md. The modules follow its steps:

    guide        what the best routes say about scales and first prizes
    merging      the table of legs, with stops that lie very close merged into one vertex
    ticks        the rounded clock and its states
    cuts         entry cuts; `separation` finds violated ones
    sweeps       the labels V, with soft or true minima, and the flows that give the gradient
    ascent       the search for λ and μ, by `lbfgs`, on the few legs that `sparsity` chooses
    all_legs     the test of every leg against the labels
    certificate  the bound itself, with its margin for rounding
    task         the entry point
"""
