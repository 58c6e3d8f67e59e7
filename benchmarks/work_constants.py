"""Measure counted work against CPU seconds, and suggest new values for the work constants.

The library is imported with two changes to its syntax trees, so nothing is listed by hand. Each
float constant with WORK or SECONDS in its name becomes a `Work`, which remembers its origin through
sums and products. Each `yield` of a task tells the `Meter` how much work it counted.
"""

import ast
import builtins
import re
import time
from collections import Counter, defaultdict
from functools import partial
from importlib.machinery import SourceFileLoader
from numbers import Real

import numpy as np

PACKAGES = ("mlp", "treedp", "iterpca")
CONSTANT = re.compile(r"[A-Z_]*(WORK|SECONDS)[A-Z_]*")
TASK = re.compile(r"Task|Steps\[|(Iterator|Generator)\[float")


class Work(float):
    """An amount of work, with the part of it that is due to each constant."""

    def __new__(cls, value, parts=()):
        work = super().__new__(cls, value)
        work.parts = Counter(dict(parts))
        return work

    def __add__(self, other):
        if not isinstance(other, Real):
            return NotImplemented
        return Work(float(self) + float(other), self.parts + getattr(other, "parts", Counter()))

    def __mul__(self, factor):
        if not isinstance(factor, Real):
            return NotImplemented
        return self._scaled(float(self) * float(factor), float(factor))

    def __truediv__(self, divisor):
        if not isinstance(divisor, Real):
            return NotImplemented
        return self._scaled(float(self) / float(divisor), 1 / float(divisor))

    __radd__, __rmul__ = __add__, __mul__

    def _scaled(self, value, factor):
        return Work(value, {name: part * factor for name, part in self.parts.items()})


class Counted(float):
    """Work that the meter has seen, so that a task that only passes it on is not charged."""

    def __add__(self, other):
        return Counted(float(self) + other)

    __radd__ = __add__


class Meter:
    """Charges the CPU time since the last yield to the step that yields, and to its constants."""

    def __init__(self):
        self.values = {}
        self.in_kernels = defaultdict(set)  # By folder, the constants that kernels use.
        self.steps = defaultdict(lambda: np.zeros(2))  # Counted work, and seconds.
        self.constants = defaultdict(lambda: np.zeros(2))
        self.begin_run()

    def begin_run(self):
        self._seen, self._since = set(), time.process_time()

    def constant(self, name, value):
        if not isinstance(value, float):
            return value
        self.values[name] = value
        return Work(value, {name: value})

    def count(self, step, work):
        """Record a slice. A step's first in a run is left out, as it includes the setting up."""
        if isinstance(work, Counted):
            return work
        seconds = time.process_time() - self._since
        if step in self._seen and work > 0:
            self.steps[step] += work, seconds
            parts = dict(getattr(work, "parts", {}))
            # A kernel returns a plain float. Charge it to all that its folder's kernels count with.
            folder, rest = step.rsplit(".", 2)[0], float(work) - sum(parts.values())
            parts |= dict.fromkeys(self.in_kernels[folder] & self.values.keys(), rest)
            for name, part in parts.items():
                self.constants[name] += part, seconds * part / float(work)
        self._seen.add(step)
        self._since = time.process_time()
        return Counted(work)


def instrument(tree, module, meter):
    """Wrap a module's constants, and the values that its tasks yield, in calls of the meter."""

    def metered(method, name, value):
        call = ast.parse(f"_work_meter.{method}({f'{module}.{name}'!r})", mode="eval").body
        for node in ast.walk(call):
            ast.copy_location(node, value)
        call.args.append(value)
        return call

    def constants(target, value):
        if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
            value.elts = list(map(constants, target.elts, value.elts))
        elif CONSTANT.fullmatch(ast.unparse(target)):
            return metered("constant", target.id, value)
        return value

    for node in tree.body:
        if isinstance(node, ast.Assign):
            node.value = constants(node.targets[0], node.value)
        elif any("kernel" in ast.unparse(each) for each in getattr(node, "decorator_list", [])):
            used = {f"{module}.{name.id}" for name in ast.walk(node) if isinstance(name, ast.Name)}
            meter.in_kernels[module.rpartition(".")[0]] |= used
    for function in ast.walk(tree):
        returns = getattr(function, "returns", None)
        if module == "mlp.core.tasks" or not (returns and TASK.match(ast.unparse(returns))):
            continue
        for node in list(ast.walk(function)):
            if isinstance(node, ast.Yield) and node.value:
                node.value = metered("count", f"{function.name}:{node.lineno}", node.value)
    return tree


def install(meter):
    """Instrument the library's modules as they are imported."""
    plain = SourceFileLoader.get_code

    def get_code(loader, name):
        if name.split(".")[0] not in PACKAGES:
            return plain(loader, name)
        tree = instrument(ast.parse(loader.get_source(name)), name, meter)
        return compile(tree, loader.path, "exec", dont_inherit=True)

    builtins._work_meter = meter
    SourceFileLoader.get_code = get_code


def workloads(meter):
    """Map each part to its runs, which take a time limit."""
    import mlp
    import mlp.orienteering
    import mlp.regret
    from mlp.core.tasks import Best, limited
    from mlp.exact.beam.on_any_network import lagrangian_beam_task
    from mlp.model.dispatch import Dispatch

    random = np.random.default_rng(0)

    def points(size, **options):
        return mlp.Instance.from_points(random.uniform(0, 1000, (size, 2)), **options)

    def graph(sources, targets, root=0):
        lengths = random.integers(1, 100, len(sources))
        return mlp.Instance.from_edges(sources, targets, lengths, root)

    def tree(size):
        return graph(random.integers(np.arange(1, size)), np.arange(1, size))

    def grid(width, height):
        node = np.arange(width * height).reshape(height, width)
        return graph(np.append(node[:-1], node[:, :-1]), np.append(node[1:], node[:, 1:]))

    def solve(instance, method, vehicles=1):
        return partial(mlp.solve, instance, method=method, vehicles=vehicles, threads=1)

    def tables(instance, time_limit):
        problem = Dispatch(instance).problem()
        network, step = problem.network, f"{type(problem.network).__name__}.table"
        for _ in range(3):
            network.table(problem.node, problem.node)
            meter.count(step, network.table_work(len(problem.node)))

    def beam(instance, time_limit):
        """The solver comes to this beam only late, so it is run by itself."""
        problem = Dispatch(instance).problem()
        sum(limited(lagrangian_beam_task(problem, Best(problem)), time_limit))

    path = graph(np.arange(12_000), np.arange(1, 12_001), root=6_000)
    weighted = points(35, node_weight=dict(enumerate(random.uniform(1, 3, 35))))
    return {
        "searches": [
            solve(instance, "local-search")
            for instance in (points(200), points(30_000), tree(30_000))
        ],
        "programs": [
            solve(points(20), "exact"),
            solve(points(17), "exact", 4),
            solve(path, "exact"),
        ],
        "beams": [solve(tree(400), "exact"), partial(beam, weighted)],
        "lagrangian": [solve(points(70), "exact"), solve(points(60), "exact", 5)],
        "oracles": [
            solve(tree(50_000), "archer-blasiak"),
            solve(grid(3, 300), "archer-blasiak"),
            solve(points(600), "post-swamy"),
        ],
        "tables": [partial(tables, points(2_000)), partial(tables, grid(30, 30))],
        "orienteering": [partial(mlp.orienteering.solve, points(100), 3_000)],
        "regret": [partial(mlp.regret.solve, points(80), 300)],
    }


def main():
    meter = Meter()
    install(meter)
    from benchmarks.common import parser_for, print_table  # It imports the library.

    parts = workloads(meter)
    parser = parser_for(__doc__, data=False)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--seconds", type=float, default=5.0, help="the time limit of each run")
    options = parser.parse_args()
    for _ in range(2):  # The first round compiles and loads the kernels.
        meter.steps.clear()
        meter.constants.clear()
        for part in options.parts:
            for run in parts[part]:
                meter.begin_run()
                run(time_limit=options.seconds)

    def figures(*numbers):
        return [f"{number:.3g}" for number in numbers]

    print_table(
        ["Step", "Counted work", "CPU s", "Ratio"],
        [
            [step, *figures(work, cpu, cpu / work)]
            for step, (work, cpu) in sorted(meter.steps.items())
        ],
    )
    rows = [
        [name, *figures(work, cpu, meter.values[name], meter.values[name] * cpu / work)]
        for name, (work, cpu) in sorted(meter.constants.items())
        if work
    ]
    print_table(["Constant", "Counted work", "CPU s", "Value", "Suggested"], rows)
    print("Not measured:", ", ".join(sorted(meter.values.keys() - meter.constants.keys())))


if __name__ == "__main__":
    main()
