"""What the warehouse says: evaluation, the report, lexicons and drafts of packs."""
