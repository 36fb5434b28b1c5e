"""Trains the activity network and writes its weights: python training/train_activity.py DATA"""

import sys
from collections.abc import Collection
from pathlib import Path

import numpy as np
import torch

from activity_bouts import KINDS, Bout, load
from activity_examples import Examples, draw
from activity_network import Network
from vo2kit.motion import ACTIVITIES
from vo2kit.reference._network import Weights

_ROOT = Path(__file__).resolve().parents[1]
_EXAMPLES = 72_000
_STEPS = 3000
_BATCH = 128
_LEARNING_RATE = 5e-3
_L2 = 0.05
_L1 = 1e-5
_SMOOTHING = 0.02
_REST_HANDICAP = 1.0
# How often each sensor is shown when an example has others too.
_SHOWN = (0.7, 0.35, 0.35)


def examples_of(bouts: list[Bout]) -> Examples:
    """Return the seeded training examples of everyone."""
    return draw(bouts, _EXAMPLES, np.random.default_rng(0))


def fit(examples: Examples, left_out: Collection[str] = ()) -> Weights:
    """Return the weights that are learnt without the people `left_out`."""
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    rng = np.random.default_rng(0)
    usable = np.flatnonzero(~np.isin(examples.people, list(left_out)) & (examples.rows[:, 0] >= 0))
    kinds = np.array([list(KINDS).index(kind) for kind in examples.kinds])
    shares = np.array([kind.share for kind in KINDS.values()])
    chances = shares[kinds[usable]] / np.bincount(kinds[usable])[kinds[usable]]
    wrong = torch.tensor([[name not in k.right for name in ACTIVITIES] for k in KINDS.values()])
    network = Network()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=_L2, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _LEARNING_RATE, total_steps=_STEPS)
    for batch in rng.choice(usable, (_STEPS, _BATCH), p=chances / chances.sum()):
        present = (examples.rows[batch] >= 0) & (rng.random((_BATCH, len(_SHOWN))) < _SHOWN)
        present[:, 0] |= ~present.any(axis=1)
        rows = examples.rows[batch].T[present.T]
        inputs = map(torch.from_numpy, (examples.signals[rows], examples.features[rows], present))
        log_chances = network(*inputs).log_softmax(dim=1)
        # The cross-entropy of being any of the right classes, with smoothed labels.
        log_right = log_chances.masked_fill(wrong[kinds[batch]], -torch.inf).logsumexp(dim=1)
        loss = -log_right.mean() - _SMOOTHING * log_chances.mean()
        loss += _L1 * sum(layer.weight.abs().sum() for layer in network.features)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    return wary_of_rest(network.exported())


def wary_of_rest(weights: Weights) -> Weights:
    """Lower the odds of rest, since a method loses the exercise that is called rest."""
    output = weights["output"].copy()
    output[-1, ACTIVITIES.index("rest")] -= _REST_HANDICAP
    return {**weights, "output": output}


def write(weights: Weights) -> None:
    """Write the weights for the twin, in thousandths, and for the core."""
    whole = {name: np.round(1000 * layer).astype(np.int16) for name, layer in weights.items()}
    np.savez_compressed(_ROOT / "python/vo2kit/reference/activity_network.npz", **whole)
    lines = ["// Written by training/train_activity.py. A row per input, then the biases."]
    for name, layer in whole.items():
        lines.append(f"// {name}")
        lines += ["".join(f"{value / 1000}F," for value in row) for row in layer.tolist()]
    path = _ROOT / "cpp/include/vo2kit/stream/activity_weights.inc"
    path.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    write(fit(examples_of(load(Path(sys.argv[1])))))
