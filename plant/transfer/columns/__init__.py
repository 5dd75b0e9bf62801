"""Step 3: from headers and contents to the field that each column holds.

`sheets` chooses the sheet, `table` finds the table in it, and `mapping` gives each field a column. The rules for a
log's columns are in `log`, and those for every other kind of file are in `lists`. `file_kinds` declares the kinds.
"""
