"""Private. The CUDA back end. CuPy is imported only when a `Device` is opened."""
