import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

project = "Recipes"
extensions = ["sphinx.ext.autodoc", "sphinx.ext.napoleon", "docheck.sphinx"]
exclude_patterns = ["_build"]

doctest_global_setup = "from recipes import scale"
