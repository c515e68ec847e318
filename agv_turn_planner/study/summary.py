"""The study's main results, as text for the terminal."""

from collections.abc import Iterator

from .cases import ARRIVAL_EDGE, MAX_SPEEDS, ONCE_PER_VERTEX, ROTATION_SPEEDS
from .tables import METRIC, Row, Tables, select


def summary(tables: Tables) -> Iterator[str]:
    """Yield the lines of a table for each search on the largest layouts, and of the best case."""
    size = max(tables.protocol.sizes)
    metrics = select(tables.figure6(), size=size)
    misses = select(tables.misses(), size=size, heuristic='turn')
    timings = select(tables.timings(), size=size, heuristic='landmarks')
    for search, remark, remarks, form in (
        (ONCE_PER_VERTEX, 'turn misses the optimum', misses, _miss),
        (ARRIVAL_EDGE, 'preparing landmarks', timings, _preparation),
    ):
        yield f'Expansions per element at size {size}, {search}'
        names = [name for each, name in tables.protocol.main_case.methods if each == search]
        yield _line('', names, names, remark)
        for case in tables.protocol.layout_cases:
            if rows := select(metrics, search=search, **case.labels):
                cells = {row['heuristic']: f'{row[METRIC]:.2f}' for row in rows}
                label = case.shape + ', blocked' * case.blocked
                [about] = select(remarks, **case.labels)
                yield _line(label, names, [cells.get(name, '-') for name in names], form(about))
        yield ''
    yield from _lead_over_euclidean(tables)


def _lead_over_euclidean(tables: Tables) -> Iterator[str]:
    speed, rotation_speed = max(MAX_SPEEDS), min(ROTATION_SPEEDS)
    rows = select(tables.figure7(), max_speed=speed, max_rotation_speed=rotation_speed)
    yield f'On rectangular {rows[0]["size"]} at {speed:g} m/s and {rotation_speed:.3f} rad/s'
    for search in (ONCE_PER_VERTEX, ARRIVAL_EDGE):
        metric = {row['heuristic']: row[METRIC] for row in select(rows, search=search)}
        turn, euclidean = metric['turn'], metric['euclidean']
        yield (
            f'{search}: turn {turn:.2f}, euclidean {euclidean:.2f}, '
            f'so {1 - turn / euclidean:.0%} fewer'
        )


def _line(label: str, names: list[str], cells: list[str], remark: str) -> str:
    padded = (cell.rjust(max(len(name), 5)) for name, cell in zip(names, cells, strict=True))
    return '  '.join([label.ljust(20), *padded, remark])


def _miss(row: Row) -> str:
    if not row['missed']:
        return 'never'
    return (
        f'{row["missed_percent"]:4.1f}% of queries, by {row["mean_excess_percent"]:.1f}% '
        f'on average and {row["worst_excess_percent"]:.1f}% at most'
    )


def _preparation(row: Row) -> str:
    return f'{row["preparation_ms"]:.0f} ms'
