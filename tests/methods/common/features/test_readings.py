"""What each piece of a pack's notation means, on cases that are small enough to work by hand."""

import pytest

from corpusdb import CorpusdbError
from corpusdb.methods.common.features.readings import readings_of
from tests.methods.common.features.toy import features_of, kinds_from

NOUNS = "@ NOUN\tSing\tPlur\n"


def test_a_cell_has_the_features_of_its_table_row_and_column_in_the_order_of_conllu(tmp_path):
    kinds = kinds_from(tmp_path, "@ ADJ Ord\tSing\tPlur\nFem\t~a\t~as\n")
    assert features_of(kinds, "primas/ADJ primas/NOUN") == ["Gender=Fem|Number=Plur|NumType=Ord", ""]


@pytest.mark.parametrize(
    ("rows", "word", "number"),
    [
        ("*\t~ss\t~s\n", "glass/NOUN/x", "Sing"),  # the longest ending
        ("*\t=\t~s\n", "lens/NOUN/lens", "Sing"),  # the lemma itself, before any ending
        ("*\t=\tsheep\n", "sheep/NOUN", "Plur"),  # a whole word, before that
        ("*\t=\t/^\\d+s$/\n", "1990s/NOUN", "Plur"),
        ("* OF ~a\t~e\t_\n* OF ~o\t_\t~e\n", "rose/NOUN/roso", "Plur"),
        ("*\t~s\t_\n" + NOUNS + "*\t_\t~ies\n", "series/NOUN/x", "Sing"),  # the first table that has the word
    ],
)
def test_which_cell_counts(tmp_path, rows, word, number):
    assert features_of(kinds_from(tmp_path, NOUNS + rows), word) == [f"Number={number}"]


def test_a_lemma_has_the_values_of_its_longest_ending_unless_the_dictionary_shows_otherwise(tmp_path):
    lemmas = "NOUN\tMasc Neut:0.5\t~\nNOUN\tFem\t~ung\nNOUN\tMasc\tsprung\nNOUN\tNeut:9\tHAS >er\n"
    kinds = kinds_from(tmp_path, lemmas=lemmas, dictionary=[("kinder", "kind")])
    found = features_of(kinds, "hund/NOUN zeitungen/NOUN/zeitung sprung/NOUN kind/NOUN")
    assert found == ["Gender=Masc", "Gender=Fem", "Gender=Masc", "Gender=Neut"]


def test_weights_multiply_and_a_reading_may_refuse_its_lemmas_feature():
    cells = (("Number=Sing", 3.0), ("Gender=_|Number=Plur", 2.0))
    of_lemma = (("Gender", "Fem", 1.0), ("Gender", "Masc", 0.5))
    found = readings_of(cells, of_lemma, attested=())
    assert [features for features, _ in found] == ["Gender=Fem|Number=Sing", "Number=Plur", "Gender=Masc|Number=Sing"]
    assert [weight for _, weight in found] == pytest.approx([3 / 6.5, 2 / 6.5, 1.5 / 6.5])


def test_agreement_with_a_condition_spares_the_readings_that_contradict_it(tmp_path):
    paradigms = "@ PRON Plur\nNom\twe\nAcc\tus\n@ VERB\nSing Plur:0.5\t~\n"
    kinds = kinds_from(tmp_path, paradigms, rules="AGREE Number IF Nom\tPRON _VERB\t10\n")
    assert features_of(kinds, "we/PRON go/VERB", "us/PRON go/VERB")[1::2] == ["Number=Plur", "Number=Sing"]


@pytest.mark.parametrize(
    ("file", "text", "cause"),
    [
        ("paradigms", "Sing\t~a\n", "no heading"),
        ("paradigms", NOUNS + "*\t~a\n", "1 cells under 2 columns"),
        ("paradigms", "@ NOUNS\n", "must start with tags"),
        ("paradigms", "@ NOUN\nSingular\t~a\n", '"Singular" is no usual value'),
        ("paradigms", "@ NOUN\nInd\t~a\n", "Write Definite=Ind or Mood=Ind or PronType=Ind"),
        ("paradigms", "@ NOUN\ncase=nom\t~a\n", "like Case=Nom"),
        ("paradigms", "@ NOUN\nSing\t/(/\n", "not a regular expression"),
        ("lemmas", "NOUN Fem\tFem\t~a\n", '"Fem" is no tag'),
        ("paradigms", "@ NOUN\nSing|Plur\t~a\n", "gives a feature twice"),
        ("paradigms", "@ NOUN\nNumbr=Sing\t~a\n", "Did you mean Number"),
        ("rules", "AGREE Gendr\tDET _\t5\n", "Did you mean Gender"),
        ("rules", "Dat\t[mit ADJ* _\t5\n", "is no context"),
        ("rules", "Dat\tmit ADJ\t5\n", "with one _"),
        ("rules", "Dat\tADJ* _\t5\n", "needs a word with no"),
        ("rules", "Dat\t<prepositions> _\t5\n", "no set is named <prepositions>"),
        ("rules", "AGREE Case\t_ NOUN\t5\n", "write agreement like"),
        ("rules", "Dat\tmit _\t-1\n", "number"),
    ],
)
def test_a_mistake_is_named_by_its_line(tmp_path, file, text, cause):
    with pytest.raises(CorpusdbError, match=rf"\.tsv.*{len(text.splitlines())}.*{cause}"):
        kinds_from(tmp_path, **{file: text})
