"""`--logger hookechain`, which `hookechain run` passes. Snakemake finds it by its name."""

from logging import LogRecord

from snakemake_interface_logger_plugins.base import LogHandlerBase


class LogHandler(LogHandlerBase):
    writes_to_stream = has_filter = has_formatter = True
    writes_to_file = needs_rulegraph = False

    def __post_init__(self) -> None:
        # Not at the top: every Snakemake in this environment imports this package.
        from hookechain.run.narrator import Narrator

        self._narrator = Narrator()

    def emit(self, record: LogRecord) -> None:
        self._narrator.hear(record)

    def close(self) -> None:
        self._narrator.finish()
        super().close()
