"""Models in files: our own format, which holds any model, and ARPA, which other tools read."""

from ngramlab.formats.arpa_reader import ArpaModel, read_arpa
from ngramlab.formats.arpa_writer import write_arpa
from ngramlab.formats.saved import load, save
from ngramlab.models.base import WRITERS

WRITERS.update(saved=save, arpa=write_arpa)

__all__ = ["ArpaModel", "load", "read_arpa"]
