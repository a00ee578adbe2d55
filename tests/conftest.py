import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of public data sets, which are not distributed with the project."""
    folder = os.environ.get("BISO_VIZ_DATA")
    if not folder:
        pytest.skip("set BISO_VIZ_DATA to the folder of real data sets (see docs/benchmarks.md)")
    return Path(folder)
