"""Step 5: checks what a file holds against what is stored, and stores it."""
