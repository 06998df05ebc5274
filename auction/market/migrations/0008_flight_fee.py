import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("market", "0007_searches_and_estimates"),
    ]

    operations = [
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
    ]
