"""Rewords the labels of one field. No table changes."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("systems", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="plan",
            name="laws",
            field=models.CharField(
                choices=[
                    ("fitted", "The same distributions as each asset's advice"),
                    ("stated", "Stated distributions, where they have been entered"),
                ],
                default="fitted",
                max_length=10,
                verbose_name="distributions",
            ),
        ),
        migrations.AlterField(
            model_name="planchange",
            name="laws",
            field=models.CharField(
                choices=[
                    ("fitted", "The same distributions as each asset's advice"),
                    ("stated", "Stated distributions, where they have been entered"),
                ],
                default="fitted",
                max_length=10,
                verbose_name="distributions",
            ),
        ),
    ]
