def with_tax(cents: int, rate: float = 0.2) -> int:
    """Adds tax to a price.

    >>> with_tax(250)
    300

    ```python
    assert with_tax(250, rate=0) == 250
    ```
    """
    return round(cents * (1 + rate))
