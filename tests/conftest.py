import importlib.util
import os
import sys
from pathlib import Path

from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parent.parent

# In a virtual environment, Debian's pyproj does not find its own data.
if Path("/usr/share/proj/proj.db").exists():
    os.environ.setdefault("PROJ_DATA", "/usr/share/proj")

if importlib.util.find_spec("netpatterns") is None:
    spec = importlib.util.spec_from_file_location("netpatterns", ROOT / "__init__.py")
    sys.modules["netpatterns"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["netpatterns"])

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=20 if os.name == "nt" else 60,  # Wine is slow.
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
