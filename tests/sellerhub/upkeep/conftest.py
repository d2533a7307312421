import pytest


@pytest.fixture(autouse=True)
def data_folder(settings, tmp_path):
    """Gives each test its own data folder, since keys and safety copies are written there."""
    settings.DATA_DIR = tmp_path / "here"
    return settings.DATA_DIR
