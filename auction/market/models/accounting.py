from django.db import models

from auction.market.models.auctions import Auction


class Totals(models.Model):
    """A settled auction's tallies, kept so that a month is read without its missions. Good while the stamp is."""

    auction = models.OneToOneField(Auction, models.CASCADE, related_name="totals")
    stamp = models.PositiveIntegerField()
    cells_on_sale = models.PositiveBigIntegerField()
    cells_held = models.PositiveBigIntegerField()
    companies = models.JSONField()  # by company id, the fields of its Tally


class Archive(models.Model):
    """An old auction's record, in place of its bid book. A worker stores the file, then deletes the rows."""

    auction = models.OneToOneField(Auction, models.PROTECT, related_name="archive")
    by = models.CharField(max_length=150)
    at = models.DateTimeField(auto_now_add=True)
    record = models.BinaryField(null=True)  # gzipped
    finished = models.BooleanField(default=False, db_index=True)
    problem = models.CharField(max_length=500, blank=True)  # why the rows were kept
