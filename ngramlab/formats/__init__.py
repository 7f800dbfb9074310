"""Models in files: our own format, which holds any model, and ARPA, which other tools read."""

from ngramlab.formats.saved import load, save
from ngramlab.models.base import WRITERS

WRITERS.update(saved=save)

__all__ = ["load"]
