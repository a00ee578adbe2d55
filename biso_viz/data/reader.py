"""Read a table of scores, wide or long."""

import io
from pathlib import Path

import numpy as np
import pandas as pd

from biso_viz.responses import Responses


def read(source: str | Path | bytes | pd.DataFrame) -> Responses:
    """Read a CSV file or a data frame: experts down and questions across, or one answer a row."""
    if not isinstance(source, pd.DataFrame):
        stream = io.BytesIO(source) if isinstance(source, bytes) else source
        source = pd.read_csv(stream, converters={0: str})
    if not pd.api.types.is_numeric_dtype(source.iloc[:, 0]):
        if source.shape[1] == 3 and not pd.api.types.is_numeric_dtype(source.iloc[:, 1]):
            rows, experts = pd.factorize(source.iloc[:, 0])
            columns, questions = pd.factorize(source.iloc[:, 1])
            scores = source.iloc[:, 2].to_numpy(float)
            return Responses(tuple(experts), tuple(questions), rows, columns, scores)
        source = source.set_index(source.columns[0])
    Y = source.to_numpy(float)
    rows, columns = np.nonzero(~np.isnan(Y))
    names = tuple(map(str, source.index)), tuple(map(str, source.columns))
    return Responses(*names, rows, columns, Y[rows, columns])
