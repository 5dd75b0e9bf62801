"""The last step of an import: it stores the rows, recognises those that are stored already, and can undo it all.

It is the first step that makes a query. There is an `Importer` for each kind of file.
"""
