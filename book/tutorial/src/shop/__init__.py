"""Prices for a small shop, in cents."""


def total(basket):
    """Add up a basket of (price, count) pairs.

    >>> total([(250, 2), (100, 1)])
    600
    """
    return sum(price * count for price, count in basket)


def label(cents):
    """Write a price as it appears on the shelf."""
    return f"EUR {cents // 100}.{cents % 100}"
