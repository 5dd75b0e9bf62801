"""Step 4: from rows to what they mean. Nothing up to here touches the database.

Each kind of file has its reader: `log`, `hierarchy` (with `tree`), `readings`, `fmea`, `parts` and `lives`. They all
go through the rows with `rows.read_rows`, and read amounts with `money`.
"""
