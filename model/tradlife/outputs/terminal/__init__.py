"""Each result as tables in the terminal, and as the JSON document that ``--json`` prints instead."""
