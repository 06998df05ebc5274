from pydantic import Field

from auction.api.schemas.common import Output


class Tally(Output):
    """Flights and money after settlement. Every page and invoice shows these figures."""

    missions: int = Field(description="Bid for, and not voided.")
    won: int = Field(description="At settlement, whatever became of them.")
    booked: int = Field(description="After settlement, priority flights included.")
    priority: int
    handed_back: int
    revoked: int
    flights: int = Field(description="`won` + `booked` - `handed_back` - `revoked`.")
    value_won: int
    bill: int = Field(description="For the flights won.")
    flight_fees: int = Field(description="The part of `bill` that is fees.")
    booking_fees: int
    credits: int
    to_pay: int = Field(description="`bill` + `booking_fees` - `credits`.")
