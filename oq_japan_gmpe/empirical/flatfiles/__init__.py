"""
Prepares a flatfile for an analysis. ``opening`` runs the stages in this order:

1. ``files.flatfile`` reads any layout into ours.
2. ``filling`` adds what the file lacks, and ``selectors`` keeps the rows that the user wants.
3. ``selection`` sets one model against those rows, and ``plausibility`` checks the outcome.
"""
