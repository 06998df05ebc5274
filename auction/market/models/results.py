from dataclasses import asdict
from fractions import Fraction

from django.db import models

from auction.accounts.models import Company
from auction.market.models.auctions import Auction
from auction.mechanism import Payment
from auction.mechanism.results import widest_gap_percent


class Result(models.Model):
    """An allocation, stored as its difference from the one before. `value` and `bound` are net of `fees`."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="results")
    revision = models.PositiveIntegerField()
    value = models.PositiveBigIntegerField()
    bound = models.PositiveBigIntegerField()
    fees = models.PositiveBigIntegerField(default=0)
    gained = models.JSONField()  # bid ids
    lost = models.JSONField()
    solver = models.CharField(max_length=10)
    seconds = models.FloatField()
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]

    @property
    def gap(self) -> int:
        return self.bound - self.value

    @property
    def gap_percent(self) -> Fraction:
        return widest_gap_percent([(self.value, self.bound)])

    @property
    def status(self) -> str:
        return "unproven" if self.gap else "optimal"


class Bill(models.Model):
    """What one company owes under one result: its VCG payment, `value_without` less `others_value`, plus `fees`."""

    result = models.ForeignKey(Result, models.PROTECT, related_name="bills")
    company = models.ForeignKey(Company, models.PROTECT, related_name="+")
    amount = models.PositiveBigIntegerField()
    fees = models.PositiveBigIntegerField(default=0)
    value_without = models.PositiveBigIntegerField()
    bound_without = models.PositiveBigIntegerField()
    others_value = models.PositiveBigIntegerField()
    proven = models.BooleanField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["result", "company"], name="one_bill_a_result")]

    @classmethod
    def of(cls, result: Result, company_id: int, payment: Payment, fees: int) -> "Bill":
        figures = asdict(payment) | {"amount": payment.amount + fees, "fees": fees}
        return cls(result=result, company_id=company_id, **figures)


class HeatSlot(models.Model):
    """Lower bounds on the prices of one time slot's cells, true of one revision."""

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="heat_slots")
    slot = models.PositiveIntegerField()
    result = models.ForeignKey(Result, models.CASCADE, related_name="+")
    revision = models.PositiveIntegerField()
    rough = models.BooleanField()
    prices = models.JSONField()  # [cell, yen]; zeros left out
    estimates = models.JSONField(null=True)  # likewise, when the result is unproven
    computed_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["auction", "slot"], name="one_heat_row_a_slot")]
