"""Plain data in, Plotly figures and pages out. The names here are the whole Python interface."""

from dashboards.images import save_figures
from dashboards.study_page import figures

__all__ = ["figures", "save_figures"]
