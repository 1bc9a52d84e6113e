import pytest

from tests.service.postgres import postgres, postgres_url  # noqa: F401


@pytest.fixture(params=["sqlite", "postgresql"])
def storage(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        return str(tmp_path / "a {folder} 100%?.db")
    return request.getfixturevalue("postgres_url")
