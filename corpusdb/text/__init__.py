"""From bytes to characters, tokens and sentences. `tokeniser.py` describes the stages, and is the place to start."""
