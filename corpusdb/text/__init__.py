"""From bytes to characters, tokens and sentences."""
