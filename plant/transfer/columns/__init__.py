"""Step 3: from headers and contents to the field that each column holds."""
