"""A site's local time, working calendars, periods and the intervals of jobs."""
