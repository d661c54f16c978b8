"""A `Result`, and its forms: text, JSON, figures, HTML for a notebook, and a DataFrame."""
