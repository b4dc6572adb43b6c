"""The analysis of change: from one valuation to the next, by full revaluations."""
