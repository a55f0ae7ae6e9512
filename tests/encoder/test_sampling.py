from corpusdb.encoder.sampling import covering
from corpusdb.text.sentences import Sentences


def test_a_text_within_the_bound_is_read_whole():
    assert covering(Sentences.of_lists([["a", "b"], ["c"]]), 3).tolist() == [0, 1]


def test_new_words_come_before_further_examples_of_common_ones():
    repeated = [["the", "cat", "sat", "."]] * 300
    rare = [["the", f"noun{number}", f"verb{number}", "."] for number in range(40)]
    text = Sentences.of_lists(repeated + rare)
    chosen = text.select(covering(text, 200))
    assert len(chosen) == 200
    assert set(chosen.forms) == set(text.forms)
