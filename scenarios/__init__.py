"""Scenario scripts. The command line finds them through entry points."""
