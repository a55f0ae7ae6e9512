def test_a_held_out_fold_is_hidden_from_gold_too(bench):
    bench.put("c.txt", "a/X a/X\n" * 4 + "a/Y a/Y\n" * 4, format="slash", lang="xx")
    bench.train("auto", "c", gold="c")
    assert bench.evaluate("c", "auto", folds=2)["accuracy"] == 0
