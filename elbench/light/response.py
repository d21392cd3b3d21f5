"""A lamp's real light against its calculated light, fitted to readings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from ..errors import InputError
from .ladder import Floats
from .laws import lightness

#: Pairs of a drive, which is calculated light as a part of the top's, and a meter's reading.
Measurements = Sequence[tuple[float, float]]
# A smooth curve is preferred to the points themselves if it misses none by more than this, or than noise.
_SMOOTH_L_STAR = 0.03
_MOST_DEGREE = 5


class UnusableReadingsError(InputError):
    """The readings do not describe a lamp that gets brighter."""


@dataclass(frozen=True)
class Response:
    """A lamp's real light as a function of its drive."""

    #: The points of the function. Both rise from 0, and are 1 at the top.
    drive: Floats
    light: Floats
    #: The readings with the lamp dark and at its top.
    dark: float = 0.0
    top: float = 1.0

    def at(self, drive: Floats) -> Floats:
        """Return the light at each drive, as a part of the top's."""
        return np.interp(drive, self.drive, self.light)

    def part(self, reading: float) -> float:
        """Return a reading as a part of the top's light."""
        return (reading - self.dark) / (self.top - self.dark)


PROPORTIONAL = Response(np.array([0.0, 1.0]), np.array([0.0, 1.0]))


class _Points(NamedTuple):
    """Light against drive, both rising."""

    drive: Floats
    light: Floats


def fit(measurements: Measurements) -> Response:
    """Fit a rising response to the measurements. Raises InputError.

    Readings at a drive of 0 are the room's light, and repeated ones tell the noise.
    """
    drives, readings = np.array(measurements, dtype=float).T
    drive, group = np.unique(drives, return_inverse=True)
    mean = np.bincount(group, readings) / np.bincount(group)
    dark = float(mean[0]) if drive[0] == 0 else 0.0
    driven = drive > 0
    drive = drive[driven]
    light = (mean - dark)[driven]
    noise = _noise_at(mean, drives, readings, dark)[driven]
    _require_rising_light(drive, light, noise, dark)

    lit = _clearly_lit(light, noise)
    last_dark = float(drive[~lit].max(initial=0.0))
    points = _fit_lit_points(drive[lit], light[lit], noise[lit], last_dark)
    rising = np.maximum.accumulate(np.maximum(points.light, 0.0))
    top = float(np.interp(1.0, points.drive, rising))
    return Response(points.drive, rising / top, dark, dark + top)


def _noise_at(means: Floats, drives: Floats, readings: Floats, dark: float) -> Floats:
    """Return the noise at each mean reading, interpolated between that in the dark and that at the top."""
    dark_noise = _standard_deviation(readings[drives == 0.0])
    top_noise = max(dark_noise, _standard_deviation(readings[drives == drives.max()]))
    highest = max(means.max(), dark)
    return np.interp(means, [dark, highest], [dark_noise, top_noise])


def _standard_deviation(readings: Floats) -> float:
    return float(np.std(readings, ddof=1)) if len(readings) > 1 else 0.0


def _clearly_lit(light: Floats, noise: Floats) -> NDArray[np.bool_]:
    """Mark the points above the last one whose light is lost in the noise."""
    lit: NDArray[np.bool_] = light > 4 * noise + 1e-6 * light[-1]
    last_unlit = int(np.flatnonzero(~lit).max(initial=-1))
    lit[: last_unlit + 1] = False
    return lit


def _fit_lit_points(drive: Floats, light: Floats, noise: Floats, last_dark: float) -> _Points:
    """Fit a polynomial, or else straight lines. `last_dark` is the highest drive that gave no light."""
    # The light jumps as the dead time vanishes at 100 % duty. A point right below the top shows by how much,
    # and the top itself is then kept out of the fit.
    has_point_below_top = len(drive) > 3 and drive[-1] - drive[-2] < 1e-3
    end = -1 if has_point_below_top else len(drive)
    fitted = _fit_polynomial(drive[:end], light[:end], noise[:end], last_dark)
    if fitted is None:
        fitted = _join_with_lines(drive[:end], light[:end], last_dark)
    return _Points(np.append(fitted.drive, drive[end:]), np.append(fitted.light, light[end:]))


def _require_rising_light(drive: Floats, light: Floats, noise: Floats, dark: float) -> None:
    """Raise UnusableReadingsError if the light is not seen, falls, or stops rising well below the top."""
    if not len(light) or np.abs(light).max() <= max(10 * noise.min(), 0.01 * abs(dark)):
        raise UnusableReadingsError(
            f"the meter does not see the lamp: it reads about {dark:.4g} whether the lamp is dark or lit. "
            "Aim it at the lamp, and shade it from the room"
        )
    best = np.maximum.accumulate(np.maximum(light, 0.0))
    fallen = best - light > 6 * noise + 0.02 * best + 0.002 * best[-1]
    if fallen.any() or light[-1] <= 4 * noise[-1]:
        index = int(fallen.argmax()) if fallen.any() else -1
        raise UnusableReadingsError(
            f"the response is not monotonic: at {100 * drive[index]:.3g} % of the top the reading is "
            f"{dark + light[index]:.4g}, below the {dark + best[index]:.4g} of a lower setting. "
            "Look for a changing room light, a lamp that overheats, or a meter that changes its range"
        )
    flat = (drive <= 0.8 * drive[-1]) & (light >= 0.995 * light[-1])
    if flat.any():
        raise UnusableReadingsError(
            f"the response is not monotonic: it stops rising at {100 * drive[flat.argmax()]:.3g} % of "
            "the top. "
            "The meter may be at the end of its range. Choose a higher range, or a lower top"
        )


def _fit_polynomial(drive: Floats, light: Floats, noise: Floats, last_dark: float) -> _Points | None:
    """Fit the simplest polynomial that explains the points, or return None if none does.

    It averages their noise, and finds the dead time.
    """
    parts = light / light[-1]
    # The slope of L* at each point turns the error that is allowed in L* into one in light.
    nudge = 1e-4
    l_star_rise = np.array([lightness(part + nudge) - lightness(part) for part in parts])
    allowed = 3 * noise + light[-1] * _SMOOTH_L_STAR * nudge / l_star_rise
    even_steps = np.linspace(0, drive[-1], 400)
    logarithmic_steps = np.geomspace(drive[0] / 100, drive[-1], 800)
    grid = np.unique(np.concatenate([even_steps, logarithmic_steps]))
    most_degree = min(_MOST_DEGREE, len(drive) // 3)
    for degree in range(1, most_degree + 1):
        curve = Polynomial.fit(drive, light, degree, w=1 / allowed)
        if (np.abs(curve(drive) - light) <= allowed).all():
            return _sample_polynomial(curve, grid, drive[0], last_dark)
    return None


def _sample_polynomial(curve: Polynomial, grid: Floats, first_lit: float, last_dark: float) -> _Points:
    """Evaluate the polynomial on the grid, from the drive at which the light begins.

    That is its last zero below the drive `first_lit`, or without one `last_dark`.
    """
    real_roots = [root.real for root in map(complex, curve.roots()) if root.imag == 0]
    zeros = [root for root in real_roots if 0 <= root < first_lit]
    if zeros:
        start = max(zeros)
        drive = grid[grid > start]
    else:
        start = last_dark
        drive = grid[grid >= first_lit]
    return _Points(np.concatenate([[start], drive]), np.concatenate([[0.0], curve(drive)]))


def _join_with_lines(drive: Floats, light: Floats, last_dark: float) -> _Points:
    """Join the points with straight lines. The first goes on down to where the light begins."""
    start = last_dark
    if len(drive) > 1 and light[1] > light[0]:
        zero_crossing = drive[0] - light[0] * (drive[1] - drive[0]) / (light[1] - light[0])
        start = max(start, zero_crossing)
    return _Points(np.concatenate([[start], drive]), np.concatenate([[0.0], light]))
