import datetime
import json
import uuid
from collections import defaultdict, deque
from typing import Any

import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


def list_announced_missions(apps: Any, schema_editor: Any) -> None:
    """Format 1 left them to the log. Each voiding or revocation made one event, and one announcement a company."""
    announcements, bids, events = (
        apps.get_model("market", name).objects for name in ("Announcement", "Bid", "Event")
    )
    acts: defaultdict[tuple[int, int, str], deque[list[int]]] = defaultdict(deque)
    for event in events.filter(action__in=["bid.voided", "flights.revoked"]).order_by("number"):
        data = json.loads(event.body)["data"]
        kind = "voided" if event.action == "bid.voided" else "revoked"
        ids = data["bids"] if kind == "voided" else [flight["bid"] for flight in data["flights"]]
        touched = defaultdict(set)
        for company, mission in bids.filter(pk__in=ids).values_list("mission__company", "mission"):
            touched[company].add(mission)
        for company, missions in touched.items():
            acts[event.auction_id, company, kind].append(sorted(missions))
    for announcement in announcements.filter(kind__in=["voided", "revoked"]).order_by("pk"):
        if left := acts[announcement.auction_id, announcement.company_id, announcement.kind]:
            announcement.missions = left.popleft()
            announcement.save(update_fields=["missions"])


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_keep_an_emergency_phone"),
        ("market", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveConstraint("absence", "one_absence_a_study"),
        migrations.RenameModel("Study", "Analysis"),
        migrations.RenameModel("Absence", "Counterfactual"),
        migrations.RenameField("counterfactual", "study", "analysis"),
        migrations.AlterField(
            "analysis",
            "auction",
            models.ForeignKey("market.auction", models.CASCADE, related_name="analyses"),
        ),
        migrations.AlterField(
            "counterfactual",
            "analysis",
            models.ForeignKey("market.analysis", models.CASCADE, related_name="counterfactuals"),
        ),
        migrations.AddConstraint(
            "counterfactual",
            models.UniqueConstraint(fields=("analysis", "company"), name="one_counterfactual_per_company"),
        ),
        migrations.CreateModel(
            name="AircraftDescription",
            fields=[
                (
                    "company",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="aircraft",
                        serialize=False,
                        to="accounts.company",
                    ),
                ),
                (
                    "autopilot",
                    models.CharField(
                        choices=[("ardupilot", "ArduPilot"), ("px4", "PX4"), ("other", "DJI or another")],
                        max_length=10,
                        verbose_name="autopilot",
                    ),
                ),
                (
                    "delivery",
                    models.CharField(
                        choices=[
                            ("land", "It lands"),
                            ("winch", "It hovers and uses a winch"),
                            ("place", "It sets the load down, still flying"),
                        ],
                        max_length=10,
                        verbose_name="how it delivers",
                    ),
                ),
                (
                    "speed_mps",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(60),
                        ],
                        verbose_name="cruise (m/s)",
                    ),
                ),
                (
                    "climb_mps",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0.5),
                            django.core.validators.MaxValueValidator(10),
                        ],
                        verbose_name="climb (m/s)",
                    ),
                ),
                (
                    "descent_mps",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0.5),
                            django.core.validators.MaxValueValidator(10),
                        ],
                        verbose_name="descent (m/s)",
                    ),
                ),
                (
                    "landing_mps",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0.3),
                            django.core.validators.MaxValueValidator(2),
                        ],
                        verbose_name="last 10 m of a landing (m/s)",
                    ),
                ),
                (
                    "acceleration_mps2",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0.5),
                            django.core.validators.MaxValueValidator(15),
                        ],
                        verbose_name="acceleration (m/s²)",
                    ),
                ),
                (
                    "return_height_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(500),
                        ],
                        verbose_name="return height (m)",
                    ),
                ),
                (
                    "winch_height_m",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(2),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="hover height (m)",
                    ),
                ),
                (
                    "winch_mps",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0.1),
                            django.core.validators.MaxValueValidator(10),
                        ],
                        verbose_name="winch speed (m/s)",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Archive",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("by", models.CharField(max_length=150)),
                ("at", models.DateTimeField(auto_now_add=True)),
                ("record", models.BinaryField(null=True)),
                ("finished", models.BooleanField(db_index=True, default=False)),
                ("problem", models.CharField(blank=True, max_length=500)),
            ],
        ),
        migrations.CreateModel(
            name="Booking",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("fee", models.PositiveIntegerField()),
                ("priority", models.BooleanField(default=False)),
                ("reason", models.CharField(blank=True, max_length=500)),
                ("displaced", models.PositiveIntegerField(default=0)),
                ("by", models.CharField(max_length=150)),
                ("at", models.DateTimeField()),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="CityMap",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("tile_url", models.CharField(blank=True, max_length=500, verbose_name="tile address")),
                ("tile_credit", models.CharField(blank=True, max_length=300, verbose_name="credit")),
                ("places", models.JSONField(blank=True, default=list)),
                ("places_version", models.UUIDField(blank=True, null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Clearance",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("cleared", models.BooleanField()),
                ("reason", models.CharField(max_length=500)),
                ("by", models.CharField(max_length=150)),
                ("at", models.DateTimeField(auto_now_add=True)),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="ElevationModel",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                ("credit", models.CharField(blank=True, max_length=300, verbose_name="credit")),
                (
                    "geoid_offset_m",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-110),
                            django.core.validators.MaxValueValidator(90),
                        ],
                        verbose_name="geoid offset (m)",
                    ),
                ),
                ("content", models.BinaryField()),
                ("sha256", models.CharField(max_length=64)),
                ("outline", models.JSONField()),
                ("imported_by", models.CharField(blank=True, max_length=150)),
                ("imported_at", models.DateTimeField(auto_now_add=True)),
                ("on_offer", models.BooleanField(default=True)),
            ],
            options={
                "ordering": ["-imported_at"],
                "base_manager_name": "objects",
            },
        ),
        migrations.CreateModel(
            name="FreeWay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("geometry", models.JSONField()),
                ("departure", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Search",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField()),
                ("ends_at", models.DateTimeField(null=True)),
                ("rounds_concluded", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="SearchPart",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("turns", models.PositiveIntegerField(default=0)),
                ("winners", models.JSONField(default=list)),
                ("prices", models.JSONField(default=dict)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Totals",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("stamp", models.PositiveIntegerField()),
                ("cells_on_sale", models.PositiveBigIntegerField()),
                ("cells_held", models.PositiveBigIntegerField()),
                ("companies", models.JSONField()),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="bid",
            name="bid_is_at_least_one_yen",
        ),
        migrations.RemoveField(
            model_name="briefing",
            name="revoked",
        ),
        migrations.AddField(
            model_name="announcement",
            name="act",
            field=models.UUIDField(db_index=True, null=True),
        ),
        migrations.AddField(
            model_name="announcement",
            name="missions",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="announcement",
            name="zones",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="auction",
            name="admit_new",
            field=models.BooleanField(default=False, verbose_name="newly approved companies and hubs join"),
        ),
        migrations.AddField(
            model_name="auction",
            name="awaited",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="auction",
            name="final_search_seconds",
            field=models.PositiveIntegerField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(3600),
                ],
                verbose_name="final search (s)",
            ),
        ),
        migrations.AddField(
            model_name="auction",
            name="flight_fee",
            field=models.PositiveIntegerField(
                default=0,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(1000000),
                ],
                verbose_name="flight fee (¥)",
            ),
        ),
        migrations.AddField(
            model_name="auction",
            name="lowest_cruise_m",
            field=models.PositiveIntegerField(
                default=0,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(5000),
                ],
                verbose_name="lowest cruise height (m)",
            ),
        ),
        migrations.AddField(
            model_name="auction",
            name="max_gap_percent",
            field=models.DecimalField(
                blank=True,
                decimal_places=3,
                max_digits=6,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(100),
                ],
                verbose_name="largest gap (%)",
            ),
        ),
        migrations.AddField(
            model_name="auction",
            name="pad_columns",
            field=models.BooleanField(default=False, verbose_name="pads reach through all layers"),
        ),
        migrations.AddField(
            model_name="auction",
            name="search_stamp",
            field=models.PositiveIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="auction",
            name="terrain",
            field=models.BooleanField(default=False, verbose_name="use terrain"),
        ),
        migrations.AddField(
            model_name="bid",
            name="booked",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="bill",
            name="fees",
            field=models.PositiveBigIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="cappreview",
            name="max_share",
            field=models.DecimalField(decimal_places=1, max_digits=4, null=True),
        ),
        migrations.AddField(
            model_name="heatslot",
            name="estimates",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="noflyzone",
            name="weather",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="notice",
            name="act",
            field=models.UUIDField(null=True),
        ),
        migrations.AddField(
            model_name="result",
            name="fees",
            field=models.PositiveBigIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="revocation",
            name="reason",
            field=models.CharField(blank=True, max_length=500),
        ),
        migrations.AddField(
            model_name="schedule",
            name="closed_dates",
            field=models.JSONField(blank=True, default=list, verbose_name="closed dates"),
        ),
        migrations.AddField(
            model_name="schedule",
            name="day_ends",
            field=models.TimeField(default=datetime.time(0, 0), verbose_name="departures until"),
        ),
        migrations.AddField(
            model_name="schedule",
            name="day_starts",
            field=models.TimeField(default=datetime.time(0, 0), verbose_name="departures from"),
        ),
        migrations.AddField(
            model_name="schedule",
            name="first_day",
            field=models.DateField(blank=True, null=True, verbose_name="first day"),
        ),
        migrations.AddField(
            model_name="schedule",
            name="last_day",
            field=models.DateField(blank=True, null=True, verbose_name="last day"),
        ),
        migrations.AddField(
            model_name="schedule",
            name="newcomers",
            field=models.ManyToManyField(blank=True, related_name="+", to="accounts.company"),
        ),
        migrations.AddField(
            model_name="schedule",
            name="weekdays",
            field=models.JSONField(blank=True, default=list, verbose_name="days of the week"),
        ),
        migrations.AddField(
            model_name="sheetimport",
            name="day",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="sheetimport",
            name="unused",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="sheetrow",
            name="auction",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="market.auction"
            ),
        ),
        migrations.AddField(
            model_name="sheetrow",
            name="booking_fee",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AlterField(
            model_name="announcement",
            name="kind",
            field=models.CharField(
                choices=[
                    ("caps", "The caps changed"),
                    ("paused", "Bidding is paused"),
                    ("resumed", "Bidding has resumed"),
                    ("cancelled", "The auction was cancelled"),
                    ("voided", "A bid of yours was voided"),
                    ("zone", "A new no-fly zone is in force"),
                    ("revoked", "Flights of yours were revoked"),
                    ("blocked", "A no-fly zone blocks missions that you were winning"),
                    ("lifted", "A no-fly zone was lifted"),
                    ("freed", "The zone that blocked missions of yours was lifted"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="mission",
            name="standing",
            field=models.CharField(
                choices=[
                    ("pending", "Being decided"),
                    ("winning", "Winning"),
                    ("losing", "Losing"),
                    ("void", "Voided"),
                    ("revoked", "Revoked"),
                    ("handed_back", "Handed back"),
                ],
                default="pending",
                max_length=12,
            ),
        ),
        migrations.AlterField(
            model_name="notice",
            name="kind",
            field=models.CharField(
                choices=[
                    ("digest", "Digest"),
                    ("closing", "Closing"),
                    ("result", "Result"),
                    ("announcement", "Announcement"),
                    ("zone", "Zone"),
                    ("lifting", "Lifting"),
                    ("free_way", "Free Way"),
                ],
                max_length=12,
            ),
        ),
        migrations.AlterField(
            model_name="revocation",
            name="zone",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="revocations",
                to="market.noflyzone",
            ),
        ),
        migrations.AlterField(
            model_name="sheetimport",
            name="auction",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="market.auction"
            ),
        ),
        migrations.AlterField(
            model_name="sheetrow",
            name="state",
            field=models.CharField(
                choices=[
                    ("unchecked", "Being checked"),
                    ("problem", "Has a problem"),
                    ("repeat", "Bid before"),
                    ("ready", "Ready to bid"),
                    ("bid", "Bid placed"),
                    ("booked", "Booked"),
                    ("later", "Not open yet"),
                    ("not_bid", "Not bid"),
                ],
                default="unchecked",
                max_length=10,
            ),
        ),
        migrations.AddConstraint(
            model_name="bid",
            constraint=models.CheckConstraint(
                condition=models.Q(("value__gte", 1), ("booked", True), _connector="OR"),
                name="bid_is_at_least_one_yen",
            ),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.UniqueConstraint(fields=("company", "act"), name="one_notice_an_act"),
        ),
        migrations.AddField(
            model_name="archive",
            name="auction",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="archive", to="market.auction"
            ),
        ),
        migrations.AddField(
            model_name="booking",
            name="mission",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="booking", to="market.mission"
            ),
        ),
        migrations.AddField(
            model_name="booking",
            name="replaces",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="replacement",
                to="market.mission",
            ),
        ),
        migrations.AddField(
            model_name="clearance",
            name="company",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="clearances", to="accounts.company"
            ),
        ),
        migrations.AddField(
            model_name="auction",
            name="elevation_model",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="market.elevationmodel",
            ),
        ),
        migrations.AddField(
            model_name="freeway",
            name="mission",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE, related_name="free_way", to="market.mission"
            ),
        ),
        migrations.AddField(
            model_name="search",
            name="auction",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE, related_name="search", to="market.auction"
            ),
        ),
        migrations.AddField(
            model_name="search",
            name="result",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="market.result"
            ),
        ),
        migrations.AddField(
            model_name="searchpart",
            name="search",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="market.search"
            ),
        ),
        migrations.AddField(
            model_name="searchpart",
            name="without",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.company",
            ),
        ),
        migrations.AddField(
            model_name="totals",
            name="auction",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE, related_name="totals", to="market.auction"
            ),
        ),
        migrations.AddConstraint(
            model_name="booking",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("priority", False),
                    models.Q(("fee", 0), models.Q(("reason", ""), _negated=True)),
                    _connector="OR",
                ),
                name="priority_is_free_and_explained",
            ),
        ),
        migrations.RunPython(list_announced_missions),
    ]
