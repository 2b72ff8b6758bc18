"""Shows a command's messages and its progress bar, on standard error."""

from __future__ import annotations

import shutil
import sys
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from tqdm import tqdm


class Display:
    """The bar is plain text, which works in a terminal and in any notebook, with or without widgets."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._bar: tqdm[NoReturn] | None = None

    def __enter__(self) -> Display:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def progress(self, done: int, total: int, text: str) -> None:
        if self._quiet or not ("ipykernel" in sys.modules or sys.stderr.isatty()):
            return
        if self._bar is None:
            from tqdm import tqdm

            layout = "{percentage:3.0f}% |{bar:14}| {desc}"
            # tqdm draws nothing in a terminal that does not know its own size.
            width = shutil.get_terminal_size().columns or 80
            self._bar = tqdm(
                total=total, initial=done, desc=text, bar_format=layout, leave=False, ncols=width - 1, nrows=24
            )
        else:
            self._bar.n, self._bar.total = done, total
            self._bar.set_description_str(text)

    def text(self, text: str) -> None:
        if not self._quiet:
            self.clear()
            sys.stderr.write(text)

    def clear(self) -> None:
        """Erases the bar. The next progress draws it again."""
        if self._bar is not None:
            self._bar.close()
            self._bar = None
