import itertools

import pytest

from corpusdb import CorpusdbError


def test_a_toy_grammar_is_recovered_and_an_unseen_word_goes_by_its_ending(bench):
    words = itertools.product(["the", "a", "one"], ["cats", "bats", "rats", "gnats"], ["walked", "jumped", "talked"])
    bench.put("c.txt", "".join(f"{d}/D {n}/N {v}/V\n" for d, n, v in words), format="slash", lang="xx")
    bench.train("types", "c", tags=3)
    scores = bench.evaluate("c", "types")
    for measure in "many_to_one", "one_to_one", "v_measure", "type_accuracy":
        assert scores[measure] == pytest.approx(1)
    tags = dict(bench.model("types").tag("walked blicked cats wugats"))
    assert tags["walked"] == tags["blicked"]
    assert tags["cats"] == tags["wugats"]
    assert tags["walked"] != tags["cats"]


def test_a_vocabulary_with_no_bigrams_is_refused(bench):
    bench.put("c.txt", "a x b x c", format="tokenised")
    with pytest.raises(CorpusdbError, match="Raise --max-words"):
        bench.train("types", "c", max_words=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "second", "dropped"),
    [
        ({"variant": "1tw"}, {}, ["--variant 1tw"]),
        ({"variant": "1tw", "sweeps": 2}, {"variant": "1tw"}, ["--sweeps 2"]),
        ({"sweeps": 2}, {"variant": "1tw", "sweeps": 3}, []),
    ],
)
def test_training_again_warns_only_of_options_that_were_given(bench, first, second, dropped):
    bench.put("c.txt", "the cats nap\nthe dogs nap\n", format="tokenised", lang="xx")
    bench.train("types", "c", tags=2, **first)
    warnings = bench.train("types", "c", tags=2, **second)["warnings"]
    assert warnings == [f'the last version of "types" had {option}, and this one has not' for option in dropped]
