from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("market", "0002_city_preset_and_self_settlement"),
    ]

    operations = [
        migrations.AddField(
            model_name="sheetimport",
            name="unused",
            field=models.JSONField(default=list),
        ),
    ]
