import pytest
import reference
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")


@pytest.fixture(params=["dense", "sparse"])
def stored(request):
    """Put a dense tensor into each kind of storage."""
    return reference.sparse if request.param == "sparse" else lambda A: A
