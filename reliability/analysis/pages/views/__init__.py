"""The pages of one machine or component, and the page for a bare list of lives."""
