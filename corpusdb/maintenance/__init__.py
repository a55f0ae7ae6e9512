"""How a warehouse is kept in order: status, verify, drop, restore and garbage collection."""
