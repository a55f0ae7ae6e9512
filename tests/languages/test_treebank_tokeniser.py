import pytest


@pytest.mark.slow
def test_a_treebank_teaches_how_raw_text_is_tokenised(bench, data):
    bench.load("gold", data / "fr/gsd-dev.conllu.gz", lang="xx")
    bench.train("auto", "gold", gold="gold")
    bench.run(bench.file("a.txt", "L'homme qu'il voit va au marché aujourd'hui."), corpus="c")
    assert bench.forms() == "L' homme qu' il voit va au marché aujourd'hui .".split()
    assert bench.rows("select tag, lemma from tagged where form in ('au', 'va')") == [("VERB", "aller"), ("ADP", "au")]
