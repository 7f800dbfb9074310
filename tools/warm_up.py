"""Compile every hot loop and load every packaged data set once, so that a first lesson starts quickly."""

import tempfile
from pathlib import Path

import ngramlab as ng


def main() -> None:
    """Fit, score and write each kind of model on a little text."""
    ng.datasets.penn_treebank()
    ng.datasets.flights()
    genesis = ng.datasets.genesis()
    train, valid = genesis.train.head(3000), genesis.valid.head(500)
    models = [
        *ng.experiments.standard_models(2).values(),
        ng.PartialLowRank(3, tune=True),
        ng.PartialLowRank(3, iterations=2, update="published"),
        ng.ViewBlend(3),
    ]
    with ng.quietly():
        ng.compare(models, train, valid, valid=valid)
        weighted = ng.KneserNey(3).fit(train.with_weights([0.5] * len(train)))
    with tempfile.TemporaryDirectory() as folder:
        weighted.to_arpa(Path(folder) / "model.arpa")
    ng.theory.aligned_tails(0.5, [1])
    tokens = train.encode(train.vocabulary())
    ng.Noiser(tokens)(tokens)


if __name__ == "__main__":
    main()
