"""Views, forms, charts and wording."""
