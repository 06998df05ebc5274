from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("market", "0003_list_unused_parts_of_sheets")]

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
    ]
