"""On seeded random spaces, knobhunt draws the configurations that ConfigSpace calls valid.

Usage: config_space_agrees.py KNOBHUNT SPACES
"""

import itertools
import json
import random
import subprocess
import sys

import ConfigSpace as CS
from ConfigSpace import forbidden

KNOBHUNT = sys.argv[1]
DRAWS = 4000


def parameter(rng, name):
    kind = rng.choice(["words", "typed", "weighted", "ordinal", "integer", "real"])
    if kind == "words":
        return CS.Categorical(name, ["on", "x y", "1.0"][: rng.randint(2, 3)])
    if kind == "typed":
        return CS.Categorical(name, [True, "no", 2])
    if kind == "weighted":
        return CS.Categorical(name, ["p", "q", "r"], weights=[1, 0, 1], default="p")
    if kind == "ordinal":
        return CS.OrdinalHyperparameter(name, rng.choice([["low", "mid", "high"], [10, 9, 20]]))
    if kind == "integer":
        return CS.Integer(name, (1, 4), default=1)
    return CS.Float(name, (0.0, 1.0), default=0.1)


def values(param):
    if isinstance(param, CS.UniformFloatHyperparameter):
        return [0.5]
    if isinstance(param, CS.UniformIntegerHyperparameter):
        return [1, 2, 3, 4]
    return list(getattr(param, "choices", None) or param.sequence)


def condition(rng, child, parents, depth=0):
    if depth < 2 and rng.random() < 0.3:
        join = rng.choice([CS.AndConjunction, CS.OrConjunction])
        return join(condition(rng, child, parents, depth + 1), condition(rng, child, parents, depth + 1))
    parent = rng.choice(parents)
    kinds = [CS.EqualsCondition, CS.NotEqualsCondition, CS.NotEqualsCondition, CS.InCondition]
    if isinstance(parent, CS.UniformFloatHyperparameter):
        kinds = [CS.NotEqualsCondition]
    if not isinstance(parent, CS.CategoricalHyperparameter):
        kinds += [CS.LessThanCondition, CS.GreaterThanCondition]
    kind = rng.choice(kinds)
    return kind(child, parent, rng.sample(values(parent), 2) if kind is CS.InCondition else rng.choice(values(parent)))


def clause(rng, params, depth=0):
    if depth == 0 or (depth == 1 and rng.random() < 0.2):
        join = forbidden.ForbiddenOrConjunction if rng.random() < 0.25 else CS.ForbiddenAndConjunction
        return join(clause(rng, params, depth + 1), clause(rng, params, depth + 1))
    integers = [param for param in params if isinstance(param, CS.UniformIntegerHyperparameter)]
    if len(integers) > 1 and rng.random() < 0.5:
        kinds = [CS.ForbiddenLessThanRelation, CS.ForbiddenGreaterThanRelation, CS.ForbiddenEqualsRelation]
        return rng.choice(kinds)(*rng.sample(integers, 2))
    param = rng.choice(params)
    if isinstance(param, (CS.UniformFloatHyperparameter, CS.UniformIntegerHyperparameter)):
        kind = rng.choice([forbidden.ForbiddenLessThanClause, forbidden.ForbiddenGreaterThanClause])
        return kind(param, rng.choice(values(param)))
    if rng.random() < 0.3:
        return CS.ForbiddenInClause(param, rng.sample(values(param), 2))
    return CS.ForbiddenEqualsClause(param, rng.choice(values(param)))


def random_space(rng):
    """Tries until ConfigSpace takes one: it refuses a forbidden default and a repeated test."""
    while True:
        space = CS.ConfigurationSpace(seed=1)
        params = [parameter(rng, f"p-{at}") for at in range(4)]
        try:
            space.add(params)
            space.add([condition(rng, params[at], params[:at]) for at in range(1, 4) if rng.random() < 0.7])
            space.add([clause(rng, params) for _ in range(rng.randint(0, 2))])
        except (ValueError, CS.exceptions.ForbiddenValueError):
            continue
        # ConfigSpace 1.2.2 gives two children the same condition if their conjunctions merely look alike.
        joined = [rule for rule in space.conditions if isinstance(rule, (CS.AndConjunction, CS.OrConjunction))]
        if not any(one.equivalent_condition_on_parent(other) for one, other in itertools.permutations(joined, 2)):
            return space


def shape(space, config):
    """Of a real, only its half of the range counts."""

    def text(name, value):
        is_real = isinstance(space[name], CS.UniformFloatHyperparameter)
        return str(float(value) > 0.5) if is_real else str(value)

    return tuple(sorted((name, text(name, value)) for name, value in config.items()))


def drawn_values(param):
    if isinstance(param, CS.UniformFloatHyperparameter):
        return [0.25, 0.75]
    weights = getattr(param, "weights", None)
    return [value for at, value in enumerate(values(param)) if weights is None or weights[at] > 0]


def valid_configurations(space):
    """Its sampler is not asked: where a condition has several parents, that can draw what it then calls invalid."""
    for combination in itertools.product(*([None, *drawn_values(param)] for param in space.values())):
        config = {name: value for name, value in zip(space, combination) if value is not None}
        try:
            CS.Configuration(space, values=config).check_valid_configuration()
        except ValueError:
            continue
        yield config


def compare(space, file):
    theirs = {shape(space, config) for config in valid_configurations(space)}
    command = [KNOBHUNT, "pcs", "sample", file, "-n", str(DRAWS), "--seed", "1"]
    printed = subprocess.run(command, capture_output=True, text=True, check=False)
    assert printed.returncode == 0, printed.stderr
    ours = {shape(space, json.loads(line)) for line in set(printed.stdout.splitlines())}
    assert ours == theirs, f"{space}\nonly knobhunt: {ours - theirs}\nonly ConfigSpace: {theirs - ours}"


for seed in range(int(sys.argv[2])):
    space = random_space(random.Random(seed))
    file = "space.yaml" if seed % 2 else "space.json"
    (space.to_yaml if seed % 2 else space.to_json)(file)
    compare(space, file)
print("agreed")
