from typing import NamedTuple

import pytest

from corpusdb.languages.grammar import Grammar
from corpusdb.methods.auto.learning import raw_text
from corpusdb.methods.common.prior import Prior
from corpusdb.text.sentences import Sentences


class Stage1(NamedTuple):
    grammar: Grammar
    prior: Prior
    text: Sentences


@pytest.fixture(scope="session")
def stage_1(new_bench, examples):
    """What stage 2 is given in a training on the examples."""
    given = []
    weigh_tokens = raw_text.weigh_tokens

    def recorded(grammar, prior, text, workers):
        given.append(Stage1(grammar, prior, text))
        return weigh_tokens(grammar, prior, text, workers)

    bench = new_bench()
    bench.load("main", examples)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(raw_text, "weigh_tokens", recorded)
        bench.train("auto", "main")
    return given[0]
