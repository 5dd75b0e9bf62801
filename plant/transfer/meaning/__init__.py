"""Step 4: from rows to what they mean. Nothing up to here touches the database."""
