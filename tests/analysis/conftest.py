"""A random corpus, and its tokens as plain records, for checking figures against slow and obvious references."""

import random
import shutil
from typing import NamedTuple

import pytest

from tests.conftest import jsonl

# Each form, and its spelling. Several are one word.
SPELLINGS = {
    **{word: word for word in "the The a old big dog Dog dogs cat saw sees runs and of , first café".split()},
    "ﬁrst": "first",
    "cafe\u0301": "café",
    "caf&eacute;": "café",
    "ca\u00adt": "cat",
}
RARE_WORDS = [consonant + vowel + "lp" for consonant in "bdfgkmnprs" for vowel in "aeiou"]


class Token(NamedTuple):
    doc_id: int
    sentence: int
    position: int
    form: str
    tag: str
    lemma: str
    genre: str

    @property
    def spelling(self):
        return SPELLINGS.get(self.form, self.form)

    @property
    def word(self):
        return self.spelling.lower()


def random_text(draw, sentences):
    forms = [*SPELLINGS] * 10 + RARE_WORDS
    return "".join(" ".join(draw.choices(forms, k=draw.randint(1, 12))) + " .\n\n" for _ in range(sentences))


@pytest.fixture(scope="session")
def drawn(new_bench, trained):
    """A tagged corpus in many shards, in which documents span shards, share them and are hidden in them."""
    bench = new_bench()
    shutil.copytree(trained.path, bench.path)
    draw = random.Random(1)
    sizes = {"a.txt": 2, "b.txt": 2, "c.txt": 90, "d.txt": 3, "e.txt": 50}
    for name, sentences in sizes.items():
        bench.file(f"texts/{name}", random_text(draw, sentences))
    records = [{"text": random_text(draw, 3), "genre": draw.choice("xy")} for _ in range(20)]
    bench.file("texts/f.jsonl", jsonl(*records, records[0]))
    sheet = bench.file("sheet.csv", "file,genre\na.txt,x\nb.txt,y\nc.txt,x\nd.txt,y\ne.txt,y\n")
    folder = bench.path.parent / "in/texts"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CORPUSDB_SHARD_SIZE", "1200")
        bench.run(folder, lang="en", unique="text", metadata=sheet)
    return bench


@pytest.fixture(scope="session")
def drawn_tokens(drawn):
    columns = ", ".join(Token._fields)
    query = f"select {columns} from tagged join documents using (corpus, doc_id) order by doc_id, sentence, position"
    return [Token(*row) for row in drawn.rows(query)]
