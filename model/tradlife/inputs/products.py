"""The products and the sexes, each with its other spellings."""

PRODUCTS = {"TERM": (), "WL": ("Whole life",), "ENDW": ("Endowment",), "ANN": ("Annuity",)}
SEXES = {"M": ("Male",), "F": ("Female",)}
