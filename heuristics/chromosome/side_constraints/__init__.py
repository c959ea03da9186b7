"""The full evaluator: a decoder that keeps calendars, waits and other side constraints."""
