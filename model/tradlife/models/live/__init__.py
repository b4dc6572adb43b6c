"""The live modelx model: opening it, and naming and finding its cells."""
