import pytest

from lakehouse_runtime.inspection.entries import leaves_of


@pytest.mark.parametrize(
    "parameters",
    [
        {"model": {"rate": 1, "_anchor": 2}, "_shared": {"depth": 3}, "_own": 4},
        {"model.rate": 1, "model._anchor": 2, "_shared.depth": 3, "_own": 4},
    ],
    ids=["nested", "dotted"],
)
def test_a_parameter_is_private_by_the_last_part_of_its_name(parameters):
    assert dict(leaves_of(parameters)) == {"model.rate": 1, "_shared.depth": 3}
