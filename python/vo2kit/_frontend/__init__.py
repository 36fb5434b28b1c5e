"""The batch front end: it checks a raw signal, and reduces it to what a log takes."""
