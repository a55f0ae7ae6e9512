import pytest

from corpusdb.methods.auto import contractions
from corpusdb.text.sentences import Sentences


def test_a_contraction_is_written_out_and_its_token_is_the_first_word():
    table = contractions.table_of({"al": ["a", "el"], "del": ["de", "el"]})
    text, original_tokens = contractions.expand(Sentences.of_lists([["Al", "final"], ["fin", "del"]]), table)
    assert text.forms.gather(text.ids).to_list() == ["A", "el", "final", "fin", "de", "el"]
    assert text.sentence_offsets.tolist() == [0, 3, 6]
    assert original_tokens.tolist() == [0, 2, 3, 4]


@pytest.mark.slow
def test_spanish_contractions_stay_whole_and_are_prepositions(bench):
    bench.run(bench.file("a.txt", "Al final, el perro del vecino fue al mercado."), lang="es")
    tags = dict(bench.rows("select form, tag from tagged"))
    assert [tags[form] for form in ("Al", "del", "al", "vecino", "mercado")] == ["ADP", "ADP", "ADP", "NOUN", "NOUN"]
