"""Readers of numbers that several applications share."""

from fractions import Fraction

from odrs.errors import InputError
from odrs.numbers import brief, rational


def non_negative(value: object, place: str) -> Fraction:
    number = rational(value, place)
    if number < 0:
        raise InputError(f"{place}: {brief(number)} is negative")
    return number


def positive(value: object, place: str) -> Fraction:
    number = rational(value, place)
    if number <= 0:
        raise InputError(f"{place}: {brief(number)} is not positive")
    return number
