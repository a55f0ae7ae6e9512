"""What changes the warehouse, a module a step, and what streams tagged text out of it."""
