def receipt(order, prices):
    """Lists an order's lines (one for each loaf)."""
    lines = [f"{name}: {prices[name] * count:.2f}" for name, count in order.items()]
    try:
        lines.append("total: " + str(sum(prices[name] for name in order)))
    except KeyError as missing:
        raise ValueError(f"no price for {missing!r}")
    return {
        "lines": lines,
        "paid": False,
    }
