"""Whole tunings without Ray, on losses that are made up."""

import random

from algorithms import Budget
from harness.workflows.tune.design import lay_out
from harness.workflows.tune.race import Race
from harness.workflows.tune.space import distribution_of, point_of
from harness.workflows.tune.tuner import Tuner

SPACE = {"x": "interval(0,1)", "steps": "tag(log,int(interval(2,200)))", "kind": "a,b,c"}
DEFAULTS = {"x": 0.2, "steps": 5, "kind": "a"}


def new_tuner(runs, seed=0, graphs=15, space=SPACE, stored=(), check=lambda settings: None):
    space = {name: distribution_of(f"{name}={text}") for name, text in space.items()}
    design = lay_out({f"g{k}": [(Budget(seconds=1), None)] for k in range(graphs)}, [0], runs, None, seed)
    race = Race(space, design, check, seed, point_of(space, DEFAULTS), stored)
    return Tuner(race, design, {name: DEFAULTS.get(name) for name in space})


def play(tuner, loss, workers=2, most=None, seed=0):
    """Runs end in a random order. Returns the heats, and how many workers were busy as each ended."""
    out, done, busy, order = [], [], [], random.Random(seed)
    while len(done) != most:
        while len(out) < workers and (trial_run := tuner.next_trial_run()):
            out.append(trial_run)
        if not out:
            break
        busy.append(len(out))
        done.append(trial_run := out.pop(order.randrange(len(out))))
        tuner.record(trial_run, loss(DEFAULTS | trial_run.settings, trial_run.block))
    return done, busy


def noisy(effect, noise, salt=0):
    """Graphs differ far more than settings do."""

    def loss(settings, block):
        luck = random.Random(repr((salt, settings, block))).gauss(0, noise)
        return random.Random(block.graph).random() + effect(settings) + luck

    return loss
