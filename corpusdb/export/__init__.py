"""How results leave the warehouse: tagged files, query results and model files."""
