"""The advice for a teacher whose command needs a package that students do not."""


def teach_is_missing(need: str, *packages: str) -> ValueError:
    """Return the error that says what is needed, as in "Sheets need Typst", and how to install it."""
    return ValueError(
        f'{need}, from the extra "teach". In ngramlab\'s folder, run pip install ".[teach]". '
        f"Or run pip install {' '.join(packages)}"
    )
