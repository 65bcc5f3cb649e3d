"""What each figure shows at the paper's parameters, and the claims that it supports."""

from typing import NamedTuple


class Caption(NamedTuple):
    text: str
    claims: tuple[int, ...] = ()


FIGURES = {
    1: Caption(
        "A sketch of the continuum limit. The profile is held constant on intervals of 2ΔN "
        "particles, which are long against a bond and short against the profile.",
        (14,),
    ),
    2: Caption(
        "Eq. 32 for a point pulse at x = 10a: before its left front reaches the free end, as it "
        "does, and after. The solution is infinite on the fronts.",
        (8,),
    ),
    3: Caption(
        "The rectangle, before and after reflection. The inset shows the free end, where the "
        "discrete solution jumps and the continuum one is flat.",
        (1, 3, 4, 21),
    ),
    4: Caption("The free end's temperature over time, for the rectangle.", (1, 5, 6, 23)),
    5: Caption(
        "The step, before and after reflection, with the free end in the inset. The ripple near "
        "x = vₛt is in the discrete solution alone.",
        (1, 3, 4, 12),
    ),
    6: Caption(
        "The free end's temperature over time, for the step. The inset shows the fast "
        "oscillation, which the continuum solution has and the free end almost lacks.",
        (1, 5, 6, 7, 19, 22),
    ),
    7: Caption(
        "Two mirrored rectangles on a ring, with independent velocities. The centre has no jump. "
        "The continuum curve is a little lopsided at the rectangles' edges because of our "
        "convention, not of Eq. 40: intervals are half open, so x = 25 is heated and x = −25 is "
        "not.",
        (1, 9, 10, 20),
    ),
    8: Caption(
        "MD on a ring with mirrored velocities (circles), against the discrete solution of the "
        "free-end chain (crosses). The inset shows the particles next to the end.",
        (11,),
    ),
}

STUDY_FIGURES = {
    "corrected": Caption(
        "The corrected solution follows the jump and the ripple, and converges under stretching "
        "while Eq. 16 does not. It misses the precursor and the ringing of a sharp front. The "
        "table lists the largest error on particles 0…9: at set times, as an envelope, and at the "
        "worst time. It also has three quantiles of that error over Eq. 16's, and the error on the "
        "ripple, within a tenth of x = vₛt.",
        (1,),
    ),
    "decay": Caption(
        "The free end, averaged over the fast period, against the t⁻³ law and Eq. 16.", (2,)
    ),
    "kapitza": Caption(
        "A soft chain of stiffness k is joined to the left of the heated one. As k falls, the "
        "stiff side takes on the free end's profile.",
        (3,),
    ),
    "width": Caption(
        "The rectangle, its distance from the end and the time are stretched together. The "
        "temperature is averaged over t = 190…210 before stretching. Bars are one standard error.",
        (4,),
    ),
    "nonlinearity": Caption(
        "The paper's rectangle on chains with the bond force r + βr³, by MD. Bars are one standard "
        "error.",
        (5,),
    ),
    "standing_wave": Caption(
        "The rectangle at four kinds of end. The corrected solution is the continuum one plus the "
        "standing wave, and it alone converges under stretching.",
        (6,),
    ),
    "junction": Caption(
        "A junction with a soft chain of stiffness k, for the rectangle stretched fourfold. "
        "Symbols "
        "are the exact solution, and lines the formula: for the gap, its first order in k.",
        (7,),
    ),
    "survival": Caption(
        "The rectangle at a free end: as a pulse on a foundation d = 1, as a pulse under the "
        "friction η = 0.02, as a sustained source, and as a source with both. Stretching divides "
        "η. The errors are over the mean temperature of particles 0…9.",
        (8,),
    ),
}
STUDY_QUESTIONS = {
    "corrected": "Can a continuum solution be right at the free end?",
    "decay": "How fast does the free end cool?",
    "kapitza": "Is the free end the limit of a junction?",
    "width": "Does nonlinearity remove the jump of a wide pulse?",
    "nonlinearity": "Does nonlinearity remove the jump in time?",
    "standing_wave": "What is the jump, and do other ends have it?",
    "junction": "Does the same formula describe a junction?",
    "survival": "Does the jump survive a foundation, friction and a source?",
}
