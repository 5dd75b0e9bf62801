"""The pages of work orders, PM tasks and their calendars."""
