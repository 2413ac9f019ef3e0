"""Runs a kernel over a Dask array on worker processes: pip install 'dask[array,distributed]'."""

import dask.array
import libexpr
import numpy
from dask.distributed import Client, LocalCluster


def main() -> None:
    context = libexpr.Context()
    context["decay"] = 0.25
    context.eval("fn fade(t) = exp(-decay * t)")
    wave = context.kernel("fade(t) * sin(2 * pi * t + phase)", ["t", "phase"])

    times = numpy.linspace(0, 20, 1_000_000)
    chunks = dask.array.from_array(times, chunks=125_000)
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster),
    ):
        result = dask.array.map_blocks(wave, chunks, 0.5, dtype=float).compute()
    print("same bits:", result.tobytes() == wave(times, 0.5).tobytes())


if __name__ == "__main__":
    main()
