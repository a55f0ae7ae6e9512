"""Make the ready models: `python -m shipped.ready_models [LANG…]`.

Each is `auto` with the encoder. A ready model meets words that its text lacked, with no corpus to learn them from. So
the dictionary's likeliest words are counted as if they had occurred once, which gives each an entry from the pack.
"""

import json
import sys
from dataclasses import replace

import numpy as np
import polars as pl
import tokenizers

from corpusdb import methods
from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.encoder import files
from corpusdb.encoder.pieces import UNKNOWN
from corpusdb.languages.pack import built_in_codes
from corpusdb.methods.auto import ready
from corpusdb.methods.auto.options import Options
from corpusdb.methods.common.model import LearnedModel
from corpusdb.native.arrays import offsets_of
from corpusdb.training.train import learn_model
from shipped.texts import NewsAndNovels, loaded

MAX_BYTES = 1_500_000
NOVEL_TOKENS = 100_000
MAX_FORMS = 120_000  # of the text and the dictionary together
MIN_COUNT = 3  # a form of the text that is so common is kept, however unlikely it seems
MAX_LETTERS = 16  # a longer form is too unlikely to be worth rating
MIN_WEIGHT = 0.06


class _WithDictionary(NewsAndNovels):
    def count_forms(self, view: str) -> None:
        super().count_forms("text_forms")
        of_text = self.db.table("text_forms").group_by("form").agg(pl.col("n", "middle").sum().cast(pl.Int64))
        listed = Dictionary.of(self.pack.dictionary_code).entries.select("form").join(of_text, on="form", how="anti")
        listed = listed.filter(pl.col("form").str.contains(rf"^\p{{L}}{{2,{MAX_LETTERS}}}$"))
        is_capitalised = pl.col("form").str.contains(r"^\p{Lu}").cast(pl.Int64)
        forms = pl.concat([of_text, listed.with_columns(n=pl.lit(1, pl.Int64), middle=is_capitalised)])
        rated = forms.with_columns(is_common=pl.col("n") >= MIN_COUNT, rating=_log_probabilities(forms["form"]))
        self.db.put(view, rated.sort("is_common", "rating", "form", descending=True).head(MAX_FORMS)[forms.columns])


def _log_probabilities(forms: pl.Series) -> pl.Series:
    """How common forms are on the web, roughly: the encoder's tokeniser is a unigram model of its pieces."""
    path = files.from_hub(print) / "tokenizer.json"
    of_pieces = np.array([score for _, score in json.loads(path.read_bytes())["model"]["vocab"]])
    tokeniser = tokenizers.Tokenizer.from_file(str(path))
    sums = []
    for start in range(0, len(forms), MAX_FORMS):
        encodings = tokeniser.encode_batch_fast(forms.slice(start, MAX_FORMS).to_list(), add_special_tokens=False)
        pieces = pl.Series([encoding.ids or [UNKNOWN] for encoding in encodings], dtype=pl.List(pl.Int32))
        starts = offsets_of(pieces.list.len().to_numpy())[:-1]
        sums.append(np.add.reduceat(of_pieces[pieces.explode().to_numpy()], starts))
    return pl.Series(np.concatenate(sums))


def learned(lang: str) -> LearnedModel:
    with loaded(lang) as job:
        data = _WithDictionary(job, lang, NOVEL_TOKENS)
        return learn_model(methods.Method("auto"), data, Options(encoder=True))


def pruned(model: LearnedModel) -> LearnedModel:
    """The model without its smallest weights."""
    weights = model.tables["weights"].filter(pl.col("weight").abs() >= MIN_WEIGHT)
    return replace(model, tables=model.tables | {"weights": weights})


def main(languages: list[str]) -> None:
    for lang in languages or built_in_codes():
        data = ready.packed(pruned(learned(lang)))
        if len(data) > MAX_BYTES:
            raise SystemExit(f"the model for {lang} has {len(data):,} bytes. Lower MAX_FORMS, or raise MIN_WEIGHT.")
        ready.path_of(lang).write_bytes(data)
        print(f"{ready.path_of(lang).name}: {len(data):,} bytes")


if __name__ == "__main__":
    main(sys.argv[1:])
