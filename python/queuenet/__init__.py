"""Queue lengths, response-time percentiles and losses of queueing networks.

Start with `load`, or with `Network` and a dict shaped like the file. Each command of the
`queuenet` tool is a method or a function here, and its options are keyword arguments.
"""

from ._errors import Error, Fault, InvalidInput, NoAnswer, QueuenetWarning
from ._functions import chain, fit, import_jmt, init
from ._native import VERSION as __version__
from ._network import Network, load, loads
from ._results import Record, Results

__all__ = [
    "Error",
    "Fault",
    "InvalidInput",
    "Network",
    "NoAnswer",
    "QueuenetWarning",
    "Record",
    "Results",
    "__version__",
    "chain",
    "fit",
    "import_jmt",
    "init",
    "load",
    "loads",
]
