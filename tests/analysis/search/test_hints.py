import pytest

ROWS = ["1\tva", "2-3\tau", "2\tà", "3\tle", "4\tmarché"]


@pytest.fixture(scope="module")
def split(new_bench):
    bench = new_bench()
    bench.put("en.txt", "I cannot go to New York. Don't ask.", corpus="en", lang="en")
    bench.put("fr.conllu", "# text = va au marché\n" + "".join(row + "\t_" * 8 + "\n" for row in ROWS), corpus="fr")
    return bench


@pytest.mark.parametrize(
    ("corpus", "query", "cql"),
    [
        ("en", '"cannot"', '"can" "not"'),
        ("en", '"don\'t"%c "ask"', '"do"%c "n\'t"%c'),
        ("en", '[word="zebra|cannot"]', '"can" "not"'),
        ("en", '"New York"', '"New" "York"'),
        ("fr", '"aux?"', '"à" "le"'),
        ("fr", "au marché", '"à"%c "le"%c'),
    ],
)
def test_a_word_that_was_split_gets_a_hint_that_finds_it(split, caplog, corpus, query, cql):
    assert split.count(query, corpus=corpus) == 0
    assert [message.partition("This finds it: ")[2] for message in caplog.messages] == [cql]
    assert split.count(cql, corpus=corpus) == 1


@pytest.mark.parametrize(("corpus", "query"), [("en", '"won\'t"'), ("en", '"go" "I"'), ("fr", "du")])
def test_there_is_no_hint_where_it_would_find_nothing_either(split, caplog, corpus, query):
    split.count(query, corpus=corpus)
    assert caplog.messages == []


@pytest.mark.parametrize(
    "command",
    [["search"], ["search", "--count"], ["search", "--by", "word"], ["search", "--per", "id"], ["collocates"]],
)
def test_every_command_gives_the_hint(split, command):
    printed = split.cli(*command, '"cannot"', "--corpus", "en").stderr
    assert 'note: the corpus has "cannot" as 2 tokens. This finds it: "can" "not"' in printed
