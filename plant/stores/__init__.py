"""Spare parts: the assets that each part fits, and the ledger of its stock."""
