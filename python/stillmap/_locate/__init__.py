"""Training for `stillmap locate`. It needs PyTorch."""
