"""How a language pack is written: drafting one from raw text, and checking it."""
