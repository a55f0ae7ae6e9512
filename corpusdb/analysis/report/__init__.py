"""The HTML report on a tagged corpus."""
