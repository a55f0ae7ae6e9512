import shutil

import pytest

from corpusdb import CorpusdbError
from corpusdb.languages.pack import BUILT_IN

TEXT = "The blorfs were frimbling near the door. See Zblg. Four for more. It was in Zblg. Nine.\n\n"


@pytest.fixture
def odd(ready):
    ready.run(ready.file("a.txt", TEXT * 5 + "The blorfs ran."))
    return ready


def test_findings_are_ranked_by_tokens_and_each_has_an_example(odd):
    found = odd.audit_pack()
    assert found["tokens"].is_sorted(descending=True)
    rows = {(kind, word): rest for kind, word, *rest in found.rows()}
    assert rows["abbreviation", "zblg"][:2] == [10, "100% of its tokens stand before a full stop"]
    assert rows["unknown", "blorfs"] == [6, "NOUN 100%", "The [blorfs] were frimbling near the door"]
    assert rows["lemma", "blorfs"][:2] == [6, "NOUN with the lemma blorf"]
    assert not {"the", "door", "were"} & set(found.filter(kind="unknown")["word"])


def test_the_limit_is_for_each_kind(odd):
    lines = odd.cli("pack", "audit", "--limit", "1", "--format", "csv").stdout.splitlines()
    kinds = [line.split(",")[0] for line in lines[1:]]
    assert sorted(kinds) == sorted(set(odd.audit_pack()["kind"]))


def test_a_split_that_leaves_a_name_is_suspect(bench, tmp_path):
    pack = shutil.copytree(BUILT_IN / "en", tmp_path / "mine")
    settings = (pack / "pack.toml").read_text()
    (pack / "pack.toml").write_text(settings.replace('"gon na"', '"don na"'))
    bench.run(bench.file("a.txt", "We saw Donna there. " * 5), lang=str(pack))
    assert ("split", "donna", 5, "split as don na") in bench.audit_pack().drop("example").rows()


def test_another_method_has_no_audit(odd):
    odd.train("hmm", "main")
    with pytest.raises(CorpusdbError, match="needs a model of auto"):
        odd.audit_pack(model="hmm")
