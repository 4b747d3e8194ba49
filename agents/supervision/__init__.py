"""Supervisors: they gather reports, advise their clusters and trade members."""
