"""Which words go with a query's matches (`collocates.py`), and which with some documents (`keywords.py`)."""
