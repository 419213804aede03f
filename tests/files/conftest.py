import pytest

from rostapy import RostapyError
from rostapy._files import loadMatrix


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    """Put text or bytes in a file whose name says nothing of its format."""
    path = tmp_path_factory.mktemp("files") / "matrix"

    def store(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return store


@pytest.fixture(scope="session")
def refusal():
    """The one-line message with which a file is refused."""

    def refuse(path, *arguments, **keywords):
        with pytest.raises(RostapyError) as caught:
            loadMatrix(path, *arguments, **keywords)
        assert len(str(caught.value).splitlines()) == 1
        return str(caught.value)

    return refuse
