"""Okabe and Ito's colours, which readers with colour blindness can tell apart."""

BLUE, SKY, GREEN, ORANGE = "#0072B2", "#56B4E9", "#009E73", "#E69F00"
RED, PINK, YELLOW, GREY = "#D55E00", "#CC79A7", "#F0E442", "#555555"
RISK_COLOURS = (BLUE, ORANGE, YELLOW, SKY, GREEN, PINK, RED, GREY, "#BBBBBB")
"""The colours of the life sub-risks, in their order. The greys are for those that a user adds."""
