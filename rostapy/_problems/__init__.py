"""The quantities, each as the least singular value over a family of lines or circles."""
