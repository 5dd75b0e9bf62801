"""The pages on which a user uploads a file, answers questions and sees the result."""
