"""The library that this project documents."""


def scale(recipe: dict[str, int], factor: float) -> dict[str, int]:
    """Multiplies a recipe.

    Args:
        recipe: The grams of each ingredient.
        factor: How many times as much to make.

    Example:
        Amounts are rounded to whole grams.

        >>> scale({"salt": 10}, 1 / 3)
        {'salt': 3}
    """
    return {ingredient: round(grams * factor) for ingredient, grams in recipe.items()}
