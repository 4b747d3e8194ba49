"""Decision rules, one subpackage per family. Their mathematics needs no simulation."""
