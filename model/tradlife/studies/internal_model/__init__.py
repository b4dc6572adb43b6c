"""Monte Carlo: losses joined by a copula, and the internal model of a book."""
