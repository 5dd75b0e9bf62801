"""What all pages share: forms, the formats of numbers and dates, paging, exports and error pages."""
