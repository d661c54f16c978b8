from .figures import figure_paths as figure_paths
from .figures import write_figures as write_figures
from .latex import write_latex as write_latex
from .page import write_report as write_report
