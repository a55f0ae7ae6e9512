import pytest

from corpusdb.analysis.report.facts import gather


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "functional"])
def test_the_reports_counts_are_those_of_sql(ready, examples, small_shards, method):
    ready.run(examples, method=method)
    tagged = ready._tagged("main", method)
    facts = gather(tagged, gold=None, map_name=None, by=None, threads=ready._threads, reporter=ready._reporter)
    assert facts.tag_counts == dict(ready.rows("select tag, count(*) from tagged group by tag"))
    assert list(facts.tag_counts.values()) == sorted(facts.tag_counts.values(), reverse=True)
    assert all(" " in tags for tags in facts.class_counts)
    if method == "functional":
        commonest = ready.rows("select rule, count(*) as n from tagged group by rule order by n desc, rule limit 12")
        assert [(rule.number, rule.tokens) for rule in facts.rules[:3]] == commonest[:3]
