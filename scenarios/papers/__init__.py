"""The five papers' experiments and claims. `coordlab reproduce` finds them through entry points."""
