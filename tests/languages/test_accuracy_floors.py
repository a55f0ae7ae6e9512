"""Each pack keeps its accuracy. With no labels, `auto` learns from a treebank's own words, and is scored on them."""

import gzip

import pytest

from corpusdb.languages.pack import built_in_codes

pytestmark = pytest.mark.slow

# The treebank, and the least accuracy of UPOS and of lemmas in percent. Each floor is 0.2 under the measured figure.
FLOORS = {
    "da": ("ddt-dev", 91.73, 95.23),
    "de": ("gsd-dev", 91.88, 97.08),
    "en": ("ewt-dev", 93.70, 96.64),
    "es": ("gsd-dev", 93.30, 87.36),
    "fr": ("gsd-dev", 95.58, 97.34),
    "id": ("gsd-dev", 90.39, 76.28),
    "it": ("isdt-dev", 94.22, 96.37),
    "nl": ("alpino-dev", 92.06, 92.13),
    "pl": ("pdb-dev", 94.71, 95.02),
    "pt": ("bosque", 94.41, 96.30),
    "ru": ("gsd-dev", 94.89, 93.28),
    "sv": ("talbanken-dev", 92.30, 96.89),
}
BOSQUE_SENTENCES = 1_000  # it has no development part, so its start serves as one


@pytest.mark.parametrize("lang", built_in_codes())
def test_tags_and_lemmas_reach_their_floors(bench, data, lang):
    treebank, upos_floor, lemma_floor = FLOORS[lang]
    path = data / lang / f"{treebank}.conllu.gz"
    if treebank == "bosque":
        sentences = gzip.decompress(path.read_bytes()).split(b"\n\n")[:BOSQUE_SENTENCES]
        path = bench.file("bosque.conllu", b"\n\n".join(sentences) + b"\n\n")
    bench.load("c", path, lang=lang)
    bench.train("auto", "c")
    scores = bench.evaluate("c", "auto")
    assert 100 * scores["accuracy"] >= upos_floor
    assert 100 * scores["lemmas"]["accuracy"] >= lemma_floor
