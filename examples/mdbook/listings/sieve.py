def primes_below(limit):
    candidates = set(range(2, limit))
    for number in range(2, limit):
        candidates -= set(range(number * number, limit, number))
    return sorted(candidates)
