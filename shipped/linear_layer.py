"""Make the encoder's linear layer: `python -m shipped.linear_layer`.

In each language with a pack, `auto` learns from raw text with no encoder, and tags a sample. The layer learns those of
the tags that are confident.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb import methods
from corpusdb.encoder import files, linear_layer
from corpusdb.encoder.linear_layer import LinearLayer
from corpusdb.encoder.network import Encoder
from corpusdb.engine.resources import cores
from corpusdb.languages.pack import built_in_codes
from corpusdb.methods.auto.options import Options
from corpusdb.methods.auto.tagger import Tagger
from corpusdb.native.arrays import Array
from corpusdb.tagsets.upos import UPOS
from corpusdb.text.sentences import index_in
from corpusdb.training.train import learn_model
from shipped.texts import NewsAndNovels, loaded

NOVEL_TOKENS = 16_000
SENTENCE_STEP = 2  # half of those and of the news are enough: about 25,000 tokens a language
MIN_CONFIDENCE = 90  # in percent
FIRMNESS = 0.012  # a freer layer is better in these languages, and worse in others


class _Examples(NamedTuple):
    """Of one language."""

    mean: Array
    variance: Array
    vectors: Array  # standardised
    tags: Array


def _examples(lang: str, encoder: Encoder) -> _Examples:
    """The vectors of the tokens that `auto` is sure of, with its tags."""
    with loaded(lang) as job:
        data = NewsAndNovels(job, lang, NOVEL_TOKENS)
        model = learn_model(methods.Method("auto"), data, Options())
    assert model.sample is not None
    tagger = Tagger(model)
    chosen = data.choose_for_encoder(model.sample, Options().encoder_tokens)
    text = tagger.written_out(model.sample.select(chosen[::SENTENCE_STEP])).text
    tagging = tagger.tag(text)
    assert tagging.confidence is not None
    confident = np.flatnonzero(tagging.confidence >= MIN_CONFIDENCE)

    vectors = encoder.vectors(text).astype(np.float32)
    mean = vectors.mean(0)
    variance = vectors.var(0)
    standardised = (vectors[confident] - mean) / np.sqrt(variance)
    tags = index_in(pl.Series(model.tags), pl.Series(UPOS))[tagging.tags[confident]]
    print(f"{lang}: {len(confident):,} confident tokens of {len(text):,}", flush=True)
    return _Examples(mean, variance, standardised.astype(np.float16), tags)


def main() -> None:
    encoder = Encoder(files.from_hub(print), cores())
    means, variances, vectors, tags = zip(*(_examples(lang, encoder) for lang in built_in_codes()), strict=True)
    blank = LinearLayer.blank(dimensions=len(means[0]), tags=len(UPOS))
    weights = blank.fitted(np.concatenate(vectors), np.concatenate(tags), FIRMNESS).weights
    LinearLayer(np.mean(means, 0), np.mean(variances, 0), weights).save(linear_layer.SHIPPED)


if __name__ == "__main__":
    main()
