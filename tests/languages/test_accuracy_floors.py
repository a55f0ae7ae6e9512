"""Each pack keeps its accuracy. With no labels, `auto` learns from a treebank's own words, and is scored on them."""

import gzip

import pytest

from corpusdb.languages.pack import built_in_codes

pytestmark = pytest.mark.slow

# The treebank, and the least accuracy of UPOS, lemmas and features in percent: 0.2 under the measured figure.
FLOORS = {
    "da": ("ddt-dev", 91.95, 95.43, 93.69),
    "de": ("gsd-dev", 92.19, 97.11, 92.29),
    "en": ("ewt-dev", 93.81, 96.68, 94.87),
    "es": ("gsd-dev", 93.38, 87.58, 95.64),
    "fr": ("gsd-dev", 95.72, 97.61, 95.57),
    "id": ("gsd-dev", 90.92, 76.28, 97.27),
    "it": ("isdt-dev", 94.33, 96.73, 95.33),
    "nl": ("alpino-dev", 92.30, 92.27, 91.75),
    "pl": ("pdb-dev", 94.91, 95.10, 93.56),
    "pt": ("bosque", 94.66, 96.38, 95.98),
    "ru": ("gsd-dev", 95.00, 94.01, 94.07),
    "sv": ("talbanken-dev", 92.63, 96.91, 94.01),
}
PENN_FLOOR = 92.96
BOSQUE_SENTENCES = 1_000  # it has no development part, so its start serves as one


@pytest.mark.parametrize("lang", built_in_codes())
def test_tags_lemmas_and_features_reach_their_floors(bench, data, lang):
    treebank, upos_floor, lemma_floor, feature_floor = FLOORS[lang]
    path = data / lang / f"{treebank}.conllu.gz"
    if treebank == "bosque":
        sentences = gzip.decompress(path.read_bytes()).split(b"\n\n")[:BOSQUE_SENTENCES]
        path = bench.file("bosque.conllu", b"\n\n".join(sentences) + b"\n\n")
    bench.load("c", path, lang=lang)
    bench.train("auto", "c")
    scores = bench.evaluate("c", "auto")
    assert 100 * scores["accuracy"] >= upos_floor
    assert 100 * scores["lemmas"]["accuracy"] >= lemma_floor
    assert 100 * scores["features"]["mean"] >= feature_floor
    if lang == "en":
        assert 100 * scores["fine_tags"]["accuracy"] >= PENN_FLOOR
