"""A Lagrangian bound from paths indexed by the weight waiting, refined up to a proof.

Let d(a) be the time of leg a with the service at its end, R(a) the weight waiting on it (the
return's included), R(j) that on the leg to stop j, and w(S) the weight of a set of stops. Choose
at most one path for each vehicle, on which R falls by w(j) at each visit to a stop j, so as to

    minimise    Σ_a d(a)·R(a)
    subject to  visits(j) = 1                                            for each stop j,     (λ_j)
                Σ_{a enters S} R(a) ≥ Σ_{j in S} w(j)·R(j)/w(S) + c(S)   for each cluster S,  (μ_S)

with c(S) = Σ_{i<j in S} w(i)·w(j)/w(S). The cluster cuts hold for one vehicle only. Moving both
constraints into the objective, with prizes λ and cut multipliers μ ≥ 0, gives

    L(λ, μ) = Σ λ_j + Σ μ_S·c(S) + Σ_vehicles min_path [Σ_a d'(a)·R(a) − Σ_j λ_j·visits(j)],

where a leg to j has the reduced length d'(a) = d(a) − Σ_{a enters S} μ_S + Σ_{S ∋ j} μ_S·w(j)/w(S).
Routes are such paths and meet the constraints, so they pay at most their objective: L ≤ optimum.
docs/algorithms/bounds.md proves the cuts and says how limits enter, and
`task` has the order of the steps.
"""
