"""What the warehouse says: search, evaluation, lexicons, samples and the report."""
