"""Reading matrices from files, and writing results.

`load` tells the format from the first bytes. Each reader then lists the file as `Variable`s, which
declare a shape and read their data on demand. `source` picks one, checks its size and converts it.
"""

from .load import loadMatrix, open_source
from .save import check_writable, save_results
from .source import Source

__all__ = ["Source", "check_writable", "loadMatrix", "open_source", "save_results"]
