def test_matches_are_listed_by_frequency(small):
    assert small.search('[lemma="dog|see"]', by="lemma").rows() == [("dog", 3), ("see", 2)]
    assert small.search("do n't", by="word").rows() == [("do n't", 2)]


def test_matches_are_counted_per_value_of_a_column(small):
    assert small.search("dog*", per="YEAR").rows() == [(1, 1, 14, 71428.57), (2, 2, 12, 166666.67)]
