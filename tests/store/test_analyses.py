import duckdb
import pytest

from corpusdb.store import catalog
from corpusdb.store.views import schema

TEXT = [("news", "the/D big/A dog/N runs/V"), ("news", "the/D run/N ends/V"), ("blog", "big/A dog/N run/V")]
LEXICON = "the\tD\nbig\tA\ndog\tN\nruns\tV\nends\tV\nrun\tN V\n"


@pytest.fixture(scope="module")
def tagged(new_bench):
    """The model `m` makes every run a noun, by rule 1 or for want of a rule; `n` makes the last one a verb."""
    bench = new_bench()
    documents = (
        f'<doc genre="{genre}">\n<s>\n' + text.replace("/", "\t").replace(" ", "\n") + "\n</s>\n</doc>\n"
        for genre, text in TEXT
    )
    bench.put("c.vrt", "".join(documents))
    for name, tag in ("m", "N"), ("n", "V"):
        rules = bench.file("rules.txt", f"PREVWORD = dog : N|V -> {tag}\nPREVTAG = D : N|V -> N\n")
        bench.train("brill", "c", name=name, lexicon=str(bench.file("l.tsv", LEXICON)), rules=str(rules))
        bench.tag("c", name)
    return bench


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        (
            "select before, match, after from concordance('dog', width := 1, model := 'm')",
            [("big", "dog", "runs"), ("big", "dog", "run")],
        ),
        ("select match, position from concordance(' the  * N ', model := 'm')", [("the big dog", 1)]),
        (
            "select phrase, n, pmi from collocations('N V', model := 'n')",
            [("dog run", 1, 0.585), ("dog runs", 1, 0.585), ("run ends", 1, 1.585)],
        ),
        ("select word, n, per_million from frequencies('N', model := 'm')", [("dog", 2, 200000), ("run", 2, 200000)]),
        ("select tag, n, share from word_tags('RUN', model := 'n')", [("N", 1, 0.5), ("V", 1, 0.5)]),
        ("select tag, n from tag_distribution('Genre', model := 'm') where value = 'blog'", [("N", 2), ("A", 1)]),
        ("select tokens, description from top_rules(model := 'm') limit 1", [(8, "the word's class has one tag")]),
        ("select model, rule, errors, tokens from rule_errors()", [("m", 1, 1, 1)]),
        (
            "select rule, tokens, coverage, overrides, precision from rule_stats(model := 'm') where tokens > 0",
            [(5, 8, 0.8, 0, 1), (1, 1, 0.1, 0, 0), (2, 1, 0.1, 0, 1)],
        ),
        ("select distinct upos, tag_set from tag_equivalents", [(None, "other")]),
        ("select example from rule_examples(2, model := 'm')", [("the [run] ends",)]),
        ("select form, first_tag, second_tag from disagreements('m', 'n')", [("run", "N", "V")]),
    ],
)
def test_each_analysis_by_hand(tagged, query, rows):
    assert tagged.rows(query) == rows


@pytest.mark.parametrize(
    "call",
    [
        "concordance('dog', corpus := 'other')",
        "word_tags('dog', model := 'other')",
        "frequencies('other')",
        "collocations('A OTHER')",
        "matches('[other]')",
        "disagreements('m', 'other')",
        "top_rules(corpus := 'other')",
        "rule_examples(1, model := 'other')",
        "rule_errors(model := 'other')",
        "rule_stats(model := 'other')",
        "rule_stats(corpus := 'other')",
        "tag_distribution('genre', corpus := 'other')",
    ],
)
def test_a_name_that_does_not_exist_is_an_error(tagged, call):
    with pytest.raises(duckdb.Error, match=r'(?i)"\[?other\]?"'):
        tagged.rows(f"from {call}")


def test_every_view_and_column_has_a_description(tagged):
    columns = tagged.sql(
        "select table_name, column_name from duckdb_columns() where not internal order by all"
    ).fetchall()
    assert columns == tagged.rows(
        "select view_name, column_name from descriptions where column_name is not null and description "
        "!= '' order by all"
    )
    assert "concordance(pattern" in tagged.cli("sql", "--list").stdout


def test_rule_errors_go_through_the_models_tag_map(bench):
    bench.put("c.txt", "The/DT dogs/NNS will/MD bark/VB ./.\nThe/DT cats/VBZ ./.\n")
    bench.train("functional", "c")
    bench.tag("c", "functional")
    assert bench.column("select sum(errors) from rule_errors()") == [bench.evaluate("c", "functional")["errors"]] == [1]


def test_a_connection_for_one_query_has_the_views_that_it_names_and_all_for_a_macro(tagged_examples):
    def views(query):
        with catalog.open_views(tagged_examples.path, tagged_examples._snapshot(), for_query=query) as connection:
            return {
                name for (name,) in connection.sql("select view_name from duckdb_views where not internal").fetchall()
            }

    assert views("from Documents join sources using (source)") == {"documents", "sources"}
    assert views("from frequencies('NOUN')") == set(schema())
    assert views("select spelling('a')") == set(schema())


def test_rule_stats_of_a_model_that_has_not_tagged_say_what_to_do(ready):
    ready.put("a.txt", "Cats nap.")
    error = ready.cli("sql", "from rule_stats('c', 'auto')", code=2).stderr
    assert 'the model "auto" has tagged no tokens of "c". Run `corpusdb tag` first.' in error
