"""Language packs: one folder of TOML and TSV files a language, and the code that reads them."""
