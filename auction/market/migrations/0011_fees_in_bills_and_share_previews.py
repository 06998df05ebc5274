from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("market", "0010_announce_acts_and_weather_stops"),
    ]

    operations = [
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
            model_name="result",
            name="fees",
            field=models.PositiveBigIntegerField(default=0),
        ),
    ]
