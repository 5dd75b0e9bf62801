"""Charts, as the dictionaries that Plotly.js draws."""
