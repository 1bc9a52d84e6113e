"""Fixtures for all tests."""

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_settings_from_the_user(monkeypatch):
    for name in ("TUNER_STORAGE", "RAY_ADDRESS", "TUNER_DASHBOARD_PASSWORD"):
        monkeypatch.delenv(name, raising=False)
