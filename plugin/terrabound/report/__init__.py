"""The HTML report and the summary in the terminal."""
