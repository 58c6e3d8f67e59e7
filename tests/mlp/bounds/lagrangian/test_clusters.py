import networkx as nx
import numpy as np
from hypothesis import assume, given

from mlp.bounds.lagrangian.clusters import linkage_clusters
from tests.cases import cases, dispatch_of


@given(cases(max_vehicles=1, own_starts=True))
def test_clusters_are_the_components_below_each_distance(case):
    problem = dispatch_of(case).problem()
    assume(problem.stop_count)
    size = problem.stop_count + 1
    distance = np.minimum(problem.matrix, problem.matrix.T)[:size, :size]
    expected = {
        frozenset(site - 1 for site in sites)
        for limit in np.unique(distance)
        for sites in nx.connected_components(nx.from_numpy_array(distance <= limit))
        if len(sites) > 1 and 0 not in sites and problem.weight[list(sites)].any()
    }
    found = [frozenset(stops) for _, stops in linkage_clusters(problem)]
    assert set(found) == expected
    assert not any(later <= own for index, own in enumerate(found) for later in found[index + 1 :])
