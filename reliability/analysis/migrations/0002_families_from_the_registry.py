"""Takes the choice of families from the registry, and rewords some labels. No table changes."""

from django.db import migrations, models

import reliability.analysis.models.choices


class Migration(migrations.Migration):
    dependencies = [
        ("analysis", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="analysissettings",
            name="basis",
            field=models.CharField(
                choices=[
                    ("log", "The log, with every distribution that could explain it"),
                    ("pinned", "One pinned distribution, fitted to the log"),
                    ("stated", "A stated distribution, such as the maker's"),
                ],
                default="log",
                max_length=10,
                verbose_name="the advice rests on",
            ),
        ),
        migrations.AlterField(
            model_name="analysissettings",
            name="family",
            field=models.CharField(
                choices=reliability.analysis.models.choices.family_choices,
                default="weibull",
                max_length=20,
                verbose_name="pinned distribution",
            ),
        ),
        migrations.AlterField(
            model_name="analysissettings",
            name="source",
            field=models.CharField(
                blank=True, max_length=200, verbose_name="source of the stated distribution"
            ),
        ),
        migrations.AlterField(
            model_name="analysissettings",
            name="stated",
            field=models.JSONField(blank=True, null=True, verbose_name="stated distribution"),
        ),
        migrations.AlterField(
            model_name="analysissettingschange",
            name="basis",
            field=models.CharField(
                choices=[
                    ("log", "The log, with every distribution that could explain it"),
                    ("pinned", "One pinned distribution, fitted to the log"),
                    ("stated", "A stated distribution, such as the maker's"),
                ],
                default="log",
                max_length=10,
                verbose_name="the advice rests on",
            ),
        ),
        migrations.AlterField(
            model_name="analysissettingschange",
            name="family",
            field=models.CharField(
                choices=reliability.analysis.models.choices.family_choices,
                default="weibull",
                max_length=20,
                verbose_name="pinned distribution",
            ),
        ),
        migrations.AlterField(
            model_name="analysissettingschange",
            name="source",
            field=models.CharField(
                blank=True, max_length=200, verbose_name="source of the stated distribution"
            ),
        ),
        migrations.AlterField(
            model_name="analysissettingschange",
            name="stated",
            field=models.JSONField(blank=True, null=True, verbose_name="stated distribution"),
        ),
    ]
