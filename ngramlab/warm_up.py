"""Compile every hot loop once, so that no lesson has to wait: python -m ngramlab.warm_up."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import ngramlab as ng


def in_the_background() -> bool:
    """Start `main` in a process of its own; return whether there seems to be anything to compile."""
    subprocess.Popen(
        [sys.executable, "-m", "ngramlab.warm_up"],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    cache = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).parent)
    return not any(cache.rglob("*.nbi"))


def main() -> None:
    """Fit, score and write each kind of model on a little text, those of the first lessons first."""
    if hasattr(os, "nice"):
        os.nice(5)  # on one core, JupyterLab and its kernels go first
    lines = [" ".join(sentence) for sentence in ng.datasets.genesis().train.head(3500)]
    train, valid = ng.Corpus(lines).split(0.85)
    with ng.quietly(), tempfile.TemporaryDirectory() as folder:
        first = [ng.MaximumLikelihood(3), ng.AddK(3), ng.KneserNey(3), ng.PartialLowRank(3)]
        ng.compare(first, train, valid)
        model = first[2].fit(train)
        model.explain("god", "and")
        model.to_arpa(path := Path(folder) / "model.arpa")
        ng.read_arpa(path)
        rest = [
            *ng.experiments.standard_models(2).values(),
            ng.PartialLowRank(3, tune=True),
            ng.PartialLowRank(3, iterations=2, update="published"),
            ng.ViewBlend(3),
            ng.Cache(ng.KneserNey(3)),
        ]
        ng.compare(rest, train, valid, valid=valid)
        ng.KneserNey(3).fit(train.with_weights([0.5] * len(train)))
    # numba compiles a loop again for arrays that can be written to, as these counts can.
    ng.theory.estimate(ng.AbsoluteDiscounting(2, discount=0.5), [[2, 1], [0, 1]])
    ng.theory.aligned_tails(0.5, [1])
    tokens = train.encode(train.vocabulary())
    ng.Noiser(tokens)(tokens)
    ng.views.display.screen.packed_vega()


if __name__ == "__main__":
    main()
