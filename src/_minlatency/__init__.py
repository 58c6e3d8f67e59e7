"""Private support shared by `mlp`, `iterpca` and `treedp`: arrays, compilation and pickles."""

import sys

from _minlatency.stored.old_names import OldPaths

sys.meta_path.insert(0, OldPaths())
