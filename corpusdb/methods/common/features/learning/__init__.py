"""Making a model's tables about features. `tables.py` goes through the steps."""
