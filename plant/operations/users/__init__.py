"""Adding and editing users, which needs both the accounts and the sites."""
