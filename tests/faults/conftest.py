import pytest


@pytest.fixture(params=["float", "fixed"])
def number(request):
    return request.param
