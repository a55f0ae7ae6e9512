import pytest

from corpusdb import CorpusdbError


def test_where_chooses_documents(small):
    assert small.count("cat", where="year = 2") == 1


def test_with_two_models_search_asks_which(ready):
    path = ready.file("a.txt", "Cats nap.")
    ready.run(path)
    ready.run(path, method="functional")
    with pytest.raises(CorpusdbError, match="say which model"):
        ready.count("cats")
    assert ready.count("cats", model="functional") == 1


def test_a_corpus_is_tagged_on_the_way_by_a_model_that_is_named(ready):
    ready.put("a.txt", "The cat sees the dogs.")
    assert ready.search("NOUN", model="auto", by="lemma").rows() == [("cat", 1), ("dog", 1)]


def test_with_no_model_a_missing_gold_column_is_an_error(bench):
    bench.put("a.txt", "Cats nap.")
    with pytest.raises(CorpusdbError, match='the corpus "c" has no lemmas'):
        bench.count('[lemma="cat"]')


def test_tokens_with_no_gold_tag_have_an_underscore(bench):
    bench.load("c", [bench.file("a.txt", "Dogs nap"), bench.file("b.vrt", "<s>\nCats\tNOUN\nnap\tVERB\n</s>\n")])
    assert bench.search("nap", by="tag").rows() == [("VERB", 1), ("_", 1)]
