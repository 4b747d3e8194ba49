"""What a run shows, as plain data. It is stored, and drawn later without the code that ran."""
