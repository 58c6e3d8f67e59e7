"""The lower convex hull of points in the plane."""

from collections.abc import Sequence


def lower_hull(points: Sequence[tuple[float, float]]) -> list[int]:
    """Return the indices of the corners from left to right; of equal points, the earliest."""
    hull: list[int] = []
    for index in sorted(range(len(points)), key=points.__getitem__):
        x, y = points[index]
        if hull and points[hull[-1]][0] == x:
            continue
        while len(hull) > 1:
            (left_x, left_y), (middle_x, middle_y) = points[hull[-2]], points[hull[-1]]
            if (middle_y - left_y) * (x - middle_x) < (y - middle_y) * (middle_x - left_x):
                break
            hull.pop()
        hull.append(index)
    return hull
