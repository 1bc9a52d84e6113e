"""Plain data in, Plotly figures and pages out."""
