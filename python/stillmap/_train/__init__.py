"""`stillmap train`. Only `command` and `data` may be imported without PyTorch."""
