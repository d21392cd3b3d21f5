"""Everything that elbench reads from or writes to disk."""
