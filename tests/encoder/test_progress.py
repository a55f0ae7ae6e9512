from corpusdb.encoder import progress


def test_the_estimate_comes_once_from_the_speed_of_the_first_seconds(monkeypatch):
    clock = iter([0, 1, 6, 12])
    monkeypatch.setattr(progress, "monotonic", lambda: next(clock))
    moves = []
    lines = []
    reading = progress.Progress(60_000, "cpu", move_bar=moves.append, say=lines.append)
    for _ in range(3):
        reading.advance(1_000)
    assert moves == [1_000] * 3
    assert lines == ["the encoder reads 60,000 tokens on the CPU, which will take about 3 minutes"]
