"""Try every method on a text or a table of one's own, with no code."""

import base64
import io
import tempfile
import warnings
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np
import pandas as pd

from ngramlab import _html, datasets
from ngramlab.data.corpus import Corpus
from ngramlab.data.pairs import Pairs
from ngramlab.data.tokenizers import SPACE, TOKENIZERS
from ngramlab.experiments.leaderboards import leaderboard, standard_models
from ngramlab.models.base import Model, quietly
from ngramlab.models.kneser_ney import KneserNey
from ngramlab.models.nested.model import PartialLowRank
from ngramlab.readers.events import read_pairs
from ngramlab.readers.files import ReadingWarning, Source
from ngramlab.readers.tables import read_table
from ngramlab.readers.text import read_text
from ngramlab.views.chart import Chart
from ngramlab.views.charts import bars, lines, tidy
from ngramlab.views.explorer import Explorer, choice, text_box
from ngramlab.views.factors import factor_map
from ngramlab.views.tables import Table, provenance, table

_MAX_TOKENS = 1_000_000  # about what 1 GB holds with every method
_MAX_LINK_BYTES = 20_000_000  # a larger model is written to a file, not sent through the page
_KINDS = ("prose", "a sentence a line", "a table")
_BOX, _UPLOAD, _PATH = "the box", "the upload", "the path"
_USUAL = (
    "add-1/2",
    "absolute discounting",
    "Katz",
    "Witten-Bell",
    "Kneser-Ney",
    "Partial Low-Rank",
)
_WIDE = {"description_width": "initial"}


def leaderboard_chart(scores: pd.DataFrame, note: str = "") -> Chart:
    """Return `compare`'s table as bars with their intervals; methods with no perplexity are named."""
    finite = np.isfinite(scores["perplexity"])
    lacking = [f"{row.model}: {row.note}." for row in scores[~finite].itertuples()]
    if not finite.any():
        raise ValueError(" ".join(lacking) + " Choose another method as well.")
    ranked = scores[finite].sort_values("perplexity")
    subtitle = "\n".join(
        filter(None, [note, provenance(scores), "Whiskers are 95% intervals.", *lacking])
    )
    limit = min(ranked[["perplexity", "high"]].max(axis=None), 4 * ranked["perplexity"].iloc[0])
    if ranked["perplexity"].max() > limit:
        subtitle += "\nBars of over four times the best are cut short."
    number = ",.1f" if ranked["perplexity"].iloc[0] > 20 else ",.2f"
    return bars(
        ranked,
        "model",
        ("perplexity", "test perplexity (lower is better)"),
        f"The lowest perplexity is that of {ranked['model'].iloc[0]}",
        subtitle=subtitle,
        number=number,
        limit=limit,
    )


class Playground(Explorer):
    """Paste, upload or name a file; get a leaderboard, discounts, factors, samples and the model."""

    #: The winner of the last run, fitted on all the data.
    model: Model

    def __init__(self) -> None:
        examples = {"Genesis (prose)": _prose_example, "flights (a table)": _table_example}
        columns = {"rows": 4, "style": _WIDE, "layout": {"width": "390px"}}
        super().__init__(
            self._run,
            "Run",
            text=widgets.Textarea(_prose_example(), rows=6, layout={"width": "98%"}),
            example=choice("Fill the box with", examples),
            upload=widgets.FileUpload(description="Upload a file", layout={"width": "170px"}),
            path=text_box("or a path", ""),
            source=choice("Read", (_BOX, _UPLOAD, _PATH)),
            kind=choice("as", _KINDS),
            tokenizer=choice("Tokens", TOKENIZERS, "words"),
            lowercase=widgets.Checkbox(
                True, description="lower case", indent=False, layout={"width": "110px"}
            ),
            order=choice("Order", range(1, 9), 3),
            encoding=choice(
                "Encoding", ("automatic", "utf-8", "cp1252", "cp1250", "cp1251", "cp932", "gb18030")
            ),
            context=widgets.SelectMultiple(description="Context", **columns),
            outcome=widgets.SelectMultiple(description="Outcome", **columns),
            methods=widgets.SelectMultiple(
                options=list(dict.fromkeys([*_USUAL, *standard_models(2)])),
                value=_USUAL,
                description="Methods",
                **columns | {"rows": 8},
            ),
        )
        self.download = widgets.Button(description="Download the model", layout={"width": "170px"})
        self.message = widgets.HTML()
        self._shown_after[1:1] = [self.download, self.message]
        self.download.on_click(self._offer)
        self.controls["example"].observe(
            lambda change: self._use(_BOX, examples[change.new]()), "value"
        )
        self.controls["upload"].observe(lambda _: self._use(_UPLOAD), "value")
        self.controls["path"].continuous_update = self.controls["text"].continuous_update = False
        self.controls["path"].observe(lambda _: self._use(_PATH), "value")
        self.controls["text"].observe(lambda _: self._use(_BOX), "value")
        for name in ("kind", "source", "encoding"):
            self.controls[name].observe(self._list_columns, "value")
        self._list_columns()

    def _use(self, source: str, example: str | None = None) -> None:
        """Switch to the source that was just touched, and guess its kind where its name tells."""
        kind = self.controls["kind"]
        if example is not None:
            self.controls["text"].value = example
            kind.value = _KINDS[2] if "table" in self.controls["example"].value else _KINDS[0]
        self.controls["source"].value = source
        if source != _BOX:
            with suppress(ValueError):
                name = str(getattr(self._source(), "name", "")).lower().removesuffix(".gz")
                is_table = name.endswith((".csv", ".tsv", ".xlsx"))
                kind.value = (
                    _KINDS[2] if is_table else _KINDS[0] if kind.value == _KINDS[2] else kind.value
                )
        self._list_columns()

    def _source(self) -> Source:
        source, uploads = self.controls["source"].value, self.controls["upload"].value
        if source == _PATH:
            if not (path := self.controls["path"].value.strip()):
                raise ValueError(
                    "The path is empty. Type the name of a file in this lesson's folder."
                )
            return Path(path)
        if source == _UPLOAD and not uploads:
            raise ValueError("Nothing is uploaded yet. Press “Upload a file”, or read the box.")
        file = io.BytesIO(
            self.controls["text"].value.encode() if source == _BOX else uploads[0]["content"]
        )
        file.name = "The box" if source == _BOX else uploads[0]["name"]
        return file

    def _encoding(self) -> str | None:
        chosen: str = self.controls["encoding"].value
        return None if chosen == "automatic" or self.controls["source"].value == _BOX else chosen

    def _list_columns(self, _: object = None) -> None:
        """Show the controls that suit the kind of data, with a table's own columns to choose from."""
        is_table = self.controls["kind"].value == _KINDS[2]
        for name in ("context", "outcome", "tokenizer", "lowercase", "order"):
            self.controls[name].layout.display = (
                None if is_table == (name in ("context", "outcome")) else "none"
            )
        self.message.value, names = "", []
        try:
            with warnings.catch_warnings(action="ignore", category=ReadingWarning):
                names = (
                    list(read_table(self._source(), encoding=self._encoding(), max_rows=0))
                    if is_table
                    else []
                )
        except ValueError as error:
            self.message.value = _html.notice(str(error))
        for place, role in enumerate(("context", "outcome")):
            if list(self.controls[role].options) != names:
                self.controls[role].options = names
                self.controls[role].value = names[place : place + 1]

    def _read(
        self,
        kind: str,
        context: tuple[str, ...],
        outcome: tuple[str, ...],
        tokenizer: str,
        lowercase: bool,
    ) -> Corpus | Pairs:
        if kind == _KINDS[2]:
            return read_pairs(self._source(), context, outcome, encoding=self._encoding())
        split = "sentences" if kind == _KINDS[0] else "lines"
        return read_text(
            self._source(),
            encoding=self._encoding(),
            lowercase=lowercase,
            tokenizer=tokenizer,
            split=split,
        )

    def _run(
        self,
        kind: str,
        context: Any,
        outcome: Any,
        tokenizer: str,
        lowercase: bool,
        order: int,
        methods: Any,
        **_: Any,
    ) -> tuple[Any, ...]:
        with warnings.catch_warnings(
            record=True, action="always", category=ReadingWarning
        ) as caught:
            data = self._read(kind, context, outcome, tokenizer, lowercase)
        notes = [
            str(warning.message) for warning in caught or [] if warning.category is ReadingWarning
        ]
        if data.n_tokens > _MAX_TOKENS:
            notes.append(
                f"Only the first {_MAX_TOKENS:,} of {data.n_tokens:,} "
                "tokens are used here. The command has no such limit."
            )
            data = data.head(_MAX_TOKENS)
        order = 2 if isinstance(data, Pairs) else order
        models = standard_models(order)
        notes += [
            f"{name} is left out: it exists at order 2 only."
            for name in methods
            if name not in models
        ]
        if not (chosen := [name for name in methods if name in models]):
            raise ValueError(f"Choose at least one method that exists at order {order}.")
        scores = leaderboard(data, order=order, methods=chosen)
        board = leaderboard_chart(
            scores,
            f"A random tenth is held out; {scores['unknown_share'].iloc[0]:.1%} of its tokens are unknown.",
        )
        known = scores[["model", "perplexity_known"]].dropna().sort_values("perplexity_known")
        winner = scores["model"].iloc[0]
        with quietly():
            self.model = models[winner].fit(data)
            discounts = KneserNey(order, 5).fit(data).discounts_
            factors = PartialLowRank(2, 6, restarts=1).fit(data).factors()
        curves = tidy(
            np.arange(1, 6), {f"order {n}": curve for n, curve in enumerate(discounts, 1)}
        )
        return (
            table({"What was read": [repr(data), *notes]}),
            board,
            table(
                known.set_axis(["on known words alone", "perplexity"], axis=1),
                2,
                rough=["perplexity"],
            ),
            lines(
                curves,
                ("x", "count r"),
                ("value", "estimated discount D(r)"),
                "The higher the discount, the less a count can be trusted",
                series="series",
                y_range=(0, float(np.ceil(discounts.max()))),
                size=(480, 180),
            ),
            factor_map(
                factors,
                "Six kinds of context in your data",
                headings=("in these contexts…", "…expect these"),
            ),
            _samples(self.model, data, winner, tokenizer),
        )

    def _offer(self, _: object) -> None:
        """Show a link that downloads the model, or save it under a name that is not taken."""
        try:
            with tempfile.TemporaryDirectory() as folder:
                self.model.save(saved := Path(folder) / "model.ngram")
                content = saved.read_bytes()
            if len(content) <= _MAX_LINK_BYTES:
                link = f"data:application/zip;base64,{base64.b64encode(content).decode()}"
                anchor = f'<a download="model.ngram" href="{link}"><u>Save model.ngram</u></a>'
                self.message.value = f"{anchor} ({_html.text(repr(self.model))})"
                return
            path = next(p for i in count(1) if not (p := Path(f"model-{i}.ngram")).exists())
            self.model.save(path)
            self.message.value = _html.text(
                f"Saved as {path}. Right-click it in the file browser to download it."
            )
        except (OSError, ValueError) as error:
            self.message.value = _html.notice(f"The model could not be saved: {error}")


def _samples(model: Model, data: Corpus | Pairs, name: str, tokenizer: str) -> Table:
    if isinstance(data, Pairs):
        contexts = pd.Series(data.contexts).value_counts().index[:4]
        draws = [
            ", ".join(model.sample(context, seed=seed) for seed in range(5)) for context in contexts
        ]
        return table({"context": contexts, f"outcomes drawn from {name}": draws})
    drawn = [
        model.sample(seed=seed, max_words=120 if tokenizer == "characters" else 25)
        for seed in range(4)
    ]
    if tokenizer == "characters":
        drawn = [text.replace(" ", "").replace(SPACE, " ") for text in drawn]
    return table({f"sentences drawn from {name}": [f"» {text}" for text in drawn]})


def _prose_example() -> str:
    return "\n\n".join(datasets.genesis_text().splitlines()[:120])


def _table_example() -> str:
    return (
        datasets.flights()[["tailnum", "dest", "origin", "carrier"]].head(8000).to_csv(index=False)
    )
