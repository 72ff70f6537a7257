"""The example models, each as a function that returns its draft."""
