"""The results of one figure's studies, by name."""

import numpy as np

from qel.report.study_results import Point, StudyResults


class Outcomes(dict[str, StudyResults]):
    def point(self, study: str, rows: int | None = None) -> Point:
        return next(point for point in self[study].points if rows in (None, point.train_size))

    def success(self, study: str, rows: int | None = None) -> np.ndarray:
        """Each seed's success probability."""
        return self.point(study, rows).metric("success_probability")

    def along_sweep(self, study: str, metric: str) -> np.ndarray:
        """`[grid points, seeds]`."""
        return np.array([point.metric(metric) for point in self[study].points])
