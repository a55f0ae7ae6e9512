"""`rule_stats`, `tag_equivalents` and `disagreements` for every method, against slow references."""

import random
import shutil
from collections import Counter, defaultdict
from typing import NamedTuple

import polars as pl
import pytest

from corpusdb import methods
from corpusdb.analysis.report.facts import gather
from corpusdb.text.spelling import normalise
from tests.analysis.conftest import SPELLINGS

pytestmark = pytest.mark.slow
IN_ORDER = "order by doc_id, sentence, position"


class Token(NamedTuple):
    position: int
    form: str
    tag: str
    rule: int
    gold: str


@pytest.fixture(scope="module")
def compared(new_bench, drawn, examples):
    """The random corpus `main`, and `gold`: the examples with auto's tags as gold, but for some changed at random."""
    bench = new_bench()
    shutil.copytree(drawn.path, bench.path)
    draw = random.Random(5)
    lines = []
    for path in sorted(examples.iterdir()):
        for position, form, tag in bench.model().annotate(path.read_text())["position", "form", "tag"].rows():
            gold = draw.choices([tag, "NOUN", "AUX", "_"], weights=[7, 1, 1, 1])[0]
            lines.append("\n" * (position == 1) + "\t".join([str(position), form, "_", gold, *"______"]))
    bench.put("gold.conllu", "\n".join(lines).lstrip() + "\n\n", corpus="gold", lang="en")
    bench.train("types", "gold", tags=8, sweeps=5, chains=1)
    bench.compare("gold", train=True)
    bench.compare("main", train=True)
    return bench


def tokens_of(bench, corpus, model):
    query = "select position, t.form, tag, rule, upos "
    query += "from tagged t join tokens using (corpus, doc_id, sentence, position)"
    return [Token(*row) for row in bench.rows(f"{query} where corpus = '{corpus}' and model = '{model}' {IN_ORDER}")]


def spelling(form):
    return SPELLINGS.get(form) or normalise(pl.Series([form])).item()


def equivalents(bench, model, column):
    return dict(bench.rows(f"select tag, {column} from tag_equivalents where model = '{model}'"))


def rules_behind(bench, tokens):
    """For each token of auto, the rules whose conditions it meets and whose tag it has."""
    traits = defaultdict(set)
    for form, trait in bench.rows("select form, trait from traits"):
        traits[form].add(trait)
    conditions = bench.rows("select rule, tag, own, side, other from rule_conditions")
    for at, token in enumerate(tokens):
        is_last = at + 1 == len(tokens) or tokens[at + 1].position == 1
        before = "" if token.position == 1 else spelling(tokens[at - 1].form)
        after = "" if is_last else spelling(tokens[at + 1].form)
        on_side = {-1: traits[before] | {None}, 0: traits[spelling(token.form)] | {None}, 1: traits[after] | {None}}
        yield [
            rule
            for rule, tag, own, side, other in conditions
            if tag == token.tag and own in on_side[0] and other in on_side[side]
        ]


@pytest.mark.parametrize("corpus", ["main", "gold"])
@pytest.mark.parametrize("model", methods.NAMES)
def test_rule_stats_are_those_of_a_plain_count(compared, corpus, model):
    tokens = tokens_of(compared, corpus, model)
    tags_of_word = defaultdict(Counter)
    for token in tokens:
        tags_of_word[spelling(token.form).lower()][token.tag] += 1
    behind = rules_behind(compared, tokens) if model == "auto" else ([token.rule] for token in tokens)
    decided = defaultdict(list)
    for token, rules in zip(tokens, behind, strict=True):
        for rule in rules:
            decided[rule].append(token)

    coarse = equivalents(compared, model, "coarse")
    gold_coarse = equivalents(compared, "auto", "coarse")

    def is_right(token):
        if model in ("functional", "bootstrap", "types"):
            return coarse[token.tag] == gold_coarse[token.gold]
        return token.tag == token.gold

    def overrides(token):
        tags = tags_of_word[spelling(token.form).lower()]
        return tags[token.tag] < max(tags.values())

    expected = {}
    for rule in compared.column(f"select rule from rules where model = '{model}'"):
        own = decided.pop(rule, [])
        verdicts = [is_right(token) for token in own if token.gold]
        precision = sum(verdicts) / len(verdicts) if verdicts else None
        expected[rule] = pytest.approx((len(own), len(own) / len(tokens), sum(map(overrides, own)), precision))
    assert not decided, "a token's rule is not in `rules`"
    rows = compared.rows(f"select rule, tokens, coverage, overrides, precision from rule_stats('{corpus}', '{model}')")
    assert {rule: tuple(figures) for rule, *figures in rows} == expected


def test_the_tokens_of_a_models_rules_add_up_over_all_corpora(compared):
    assert compared.rows("select model, sum(tokens) from rule_stats() where model != 'auto' group by 1 order by 1") == (
        compared.rows("select model, count(*) from tagged where rule is not null group by 1 order by 1")
    )


@pytest.mark.parametrize("corpus", ["main", "gold"])
def test_the_tokens_that_auto_lists_for_its_rules_are_those_that_meet_them(compared, corpus):
    tokens = tokens_of(compared, corpus, "auto")
    behind = zip(tokens, rules_behind(compared, tokens), strict=True)
    expected = [(rule, token.position, token.form) for token, rules in behind for rule in sorted(rules)]
    assert expected
    assert (
        compared.rows(f"select rule, position, form from rule_tokens('{corpus}', 'auto') {IN_ORDER}, rule") == expected
    )


@pytest.mark.parametrize("model", ["types", "bootstrap"])
def test_a_cluster_takes_the_tag_that_auto_gives_most_of_its_tokens(compared, model):
    votes = defaultdict(Counter)
    for corpus in "main", "gold":
        for own, auto in zip(tokens_of(compared, corpus, model), tokens_of(compared, corpus, "auto"), strict=True):
            votes[own.tag][auto.tag] += 1
    found = {tag: upos for tag, upos in equivalents(compared, model, "upos").items() if upos}
    assert found == {tag: max(sorted(counts), key=counts.get) for tag, counts in votes.items()}


@pytest.mark.parametrize(("model", "column"), [("hmm", "tag"), ("functional", "coarse"), ("types", "coarse")])
def test_models_disagree_by_their_own_tags_in_one_tag_set_and_else_by_the_coarse_ones(compared, model, column):
    first = equivalents(compared, "auto", column)
    second = equivalents(compared, model, column)
    pairs = zip(tokens_of(compared, "gold", "auto"), tokens_of(compared, "gold", model), strict=True)
    expected = [(one.form, one.tag, two.tag) for one, two in pairs if first[one.tag] != second[two.tag]]
    assert (
        compared.rows(f"select form, first_tag, second_tag from disagreements('auto', '{model}', 'gold')") == expected
    )


def test_the_report_has_the_table_and_the_picture(compared, tmp_path):
    compared.report("gold", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    for row in compared.compare("gold").iter_rows(named=True):
        figures = "".join(f'<td class="number">{row[name]:.1%}</td>' for name in ("coarse_accuracy", "many_to_one"))
        assert f"<td>{row['tag_set']}</td>{figures}" in page
    assert '<svg role="img" aria-label="disagreements"' in page


def test_the_pictures_shares_are_those_of_a_plain_count(compared):
    coarse = equivalents(compared, "auto", "coarse")
    differs = defaultdict(list)
    for auto, hmm in zip(tokens_of(compared, "main", "auto"), tokens_of(compared, "main", "hmm"), strict=True):
        differs[coarse[auto.tag]].append(coarse[auto.tag] != coarse[hmm.tag])
    tagged = compared._tagged("main", "auto")
    facts = gather(tagged, gold=None, map_name=None, by=None, threads=compared._threads, reporter=compared._reporter)
    [hmm] = [standing for standing in facts.side_by_side.standings if standing.tagged.model_name == "hmm"]
    assert hmm.disagreement_by_tag() == pytest.approx({tag: sum(each) / len(each) for tag, each in differs.items()})
