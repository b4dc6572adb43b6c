"""The types of holding, each with its traits. The model's cells and the templates take their types from this table."""

from dataclasses import dataclass
from typing import Literal, get_args

Charge = Literal["INTEREST", "SPREAD", "EQUITY1", "EQUITY2", "PROPERTY", "DEFAULT1", "DEFAULT2"]
Row = Literal["R0080", "R0110", "R0120", "R0140", "R0150", "R0360", "R0380", "R0410"]
OF_BONDS: tuple[Charge, ...] = ("INTEREST", "SPREAD")


@dataclass(frozen=True)
class HoldingType:
    """One value of the column Type."""

    charge: Charge
    """The charge that takes it. A bond has interest risk alone, or spread risk as well."""
    row: Row
    """Its row of the balance sheet, template S.02.01."""
    shock: str | None = None
    """The cell of Regime that has its fall in value, for a charge that is one share of the value."""
    single_name: Literal["OTHER", "PROPERTY", "GOV_OTHER", "COVERED"] = "OTHER"
    """The kind of name that an investment counts towards in concentration risk."""
    also: tuple[str, ...] = ()
    """Other spellings of the type."""

    def __post_init__(self) -> None:
        if self.charge not in get_args(Charge):
            raise ValueError(f"no charge of the model takes {self.charge}, so such holdings would carry no capital")
        if self.row not in get_args(Row):
            raise ValueError(f"the balance sheet has no row {self.row} for holdings")
        if self.shock is None and self.charge not in (*OF_BONDS, "DEFAULT1"):
            raise ValueError(f"a type of holding under the charge {self.charge} needs a shock")


TYPES = {
    "GOV": HoldingType("INTEREST", "R0140"),
    "GOV_OTHER": HoldingType("SPREAD", "R0140", single_name="GOV_OTHER"),
    "BOND": HoldingType("SPREAD", "R0150", also=("Corporate bond",)),
    "COVERED": HoldingType("SPREAD", "R0150", single_name="COVERED", also=("Covered bond",)),
    "EQUITY1": HoldingType("EQUITY1", "R0110", "shock_equity_type1"),
    "EQUITY2": HoldingType("EQUITY2", "R0120", "shock_equity_type2"),
    "PROPERTY": HoldingType("PROPERTY", "R0080", "shock_property", single_name="PROPERTY"),
    "CASH": HoldingType("DEFAULT1", "R0410"),
    "RECEIVABLE": HoldingType("DEFAULT2", "R0380", "shock_receivable"),
    "OVERDUE": HoldingType("DEFAULT2", "R0360", "shock_overdue"),
}
NO_CHARGE_TAKES = {
    "DERIVATIVE": ("Future", "Forward", "FX forward", "Option", "Swap"),
    "STRUCTURED": ("Structured note", "Securitisation", "ABS", "MBS"),
    "OTHER": (),
}
"""The types that the model cannot charge, with their other spellings. A holding of one is an error."""
UNCHARGED = "UNCHARGED"
"""The type by which a user accepts that a holding counts at its value, and carries no charge."""
TYPE_SPELLINGS = {kind: traits.also for kind, traits in TYPES.items()} | {UNCHARGED: ()} | NO_CHARGE_TAKES


def charged(*charges: str) -> tuple[str, ...]:
    """The types that any of these charges takes."""
    return tuple(kind for kind, traits in TYPES.items() if traits.charge in charges)


BOND_TYPES = charged(*OF_BONDS)
CLASSES = {"equity": charged("EQUITY1", "EQUITY2"), "property": charged("PROPERTY"), "bond": BOND_TYPES}
"""The classes of asset that have an index on paths, with their types. All else earns as cash does."""
FIRST_TYPES = ("GOV", "GOV_OTHER", "BOND", "COVERED", "EQUITY1", "EQUITY2", "PROPERTY", "CASH", "RECEIVABLE", "OVERDUE")
"""A model saved by release 0.2.0 knows these types by heart, and would leave out any other."""
