"""Taking files from the browser. Nothing changes until a file has been read whole."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import panel_material_ui as mui

from tailscope import InputError
from tailscope.notes import Note
from tailscope.reading import Choice, ChoiceNeeded
from tailscope.reading.limits import MAX_FILE_BYTES
from tailscope_dashboard.hooks.upload_button import FileInput
from tailscope_dashboard.page.controls.widgets import FIELD, button, literal
from tailscope_dashboard.page.files.allowance import Account, megabytes
from tailscope_dashboard.page.files.browser_storage import BrowserStorage
from tailscope_dashboard.page.files.restoring import Restoring
from tailscope_dashboard.page.files.stored_uploads import StoredUploads
from tailscope_dashboard.page.window import Window
from tailscope_dashboard.plots import markup
from tailscope_dashboard.state.data_settings import FILE, NO_COLUMN, Data
from tailscope_dashboard.state.datasets import Source
from tailscope_dashboard.state.files import DataFile, as_records, joined
from tailscope_dashboard.state.pinned_reading import before_reading_again, pin_without_files
from tailscope_dashboard.state.scene import Analysis
from tailscope_dashboard.storage.identity import FileId, identify
from tailscope_dashboard.storage.links import Link
from tailscope_dashboard.storage.opening import MOST_OPEN, Start
from tailscope_dashboard.storage.saved import is_analysis, read_analysis, remarks_on
from tailscope_dashboard.tabs.data import DataTab
from tailscope_dashboard.workspace import UNNAMED

JOINING_KINDS = ("joined", "overlap", "unread_file")
PAIRING_KINDS = ("pairing", "daily", "daily_guess")


def choice_widget(choice: Choice, answer: Callable[[str], None] | None = None) -> Any:
    """A control for one of the reader's guesses."""
    words = {
        "label": literal(choice.label),
        "description": literal(choice.reason or "Change it if the guess is wrong."),
    }
    if choice.alternatives:
        options: dict[str, str] = {}
        for value, label in choice.alternatives.items():
            options[literal(label if literal(label) not in options else f"{label} ({value})")] = value
        chosen = choice.value if choice.value in choice.alternatives else next(iter(choice.alternatives))
        widget: Any = mui.Select(
            options=options, value=chosen, searchable=len(options) > 20, **FIELD, **words
        )
    else:
        widget = mui.TextInput(value=choice.value, **FIELD, **words)
    if answer is not None:
        widget.param.watch(lambda event: answer(event.new), "value")
    return widget


class Uploads:
    def __init__(self, window: Window, start: Start) -> None:
        self._window, self._workspace = window, window.workspace
        self._account = Account(window.workspace, start.analysis)
        window.on_close(self._account.close)
        # What was refused while an earlier file was being read, whose news must not wipe it.
        self._refusal = ""
        storage = BrowserStorage(window.document)
        self.stored = StoredUploads(window, storage, self._account)
        self.restoring = Restoring(window, storage, self._account, start, self._open)
        self.first = self._input(
            "Upload a file",
            "Choose or drop a record in any usual format, a saved analysis or a batch result. Several files "
            "with the same columns are joined in time. This browser keeps them until you remove them.",
            0,
        )
        self.second = self._input("Take Y from another file", "Pair another record with this one by time.", 1)
        self.second.param.update(variant="text", margin=0)

    async def pick(self, digest: str, place: int) -> None:
        """Show a file of the list, or pair it with the one in view if `place` is 1."""
        workspace, refusals = self._workspace, list[str]()
        if not place and workspace.last_seen(digest) and not workspace.awaited:
            await self._window.change(partial(self._return_to, digest))
            return
        kept = next((entry for entry in self.stored.kept if entry.digest == digest), None)
        file = await self.restoring.find(FileId(kept.name if kept else "The file", digest), refusals)
        if file is None:
            said = " ".join(refusals) or "This browser no longer keeps that file. Upload it again."
            await self._window.change(partial(self._window.notice.warn, said))
            return
        if digest not in workspace.open_files and kept and (named := Link.read(kept.link, []).files):
            file = self._account.count(replace(file, options=named[0].options))
        self._recognise([file], place, picked=True)

    def _return_to(self, digest: str) -> None:
        self._workspace.return_to(digest)
        self._window.notice.tell(self._workspace.offer_y())

    def join(self, digest: str) -> None:
        """Make one record of the file in view and another, with the selection of the first."""
        now, parts = self._workspace.own, [self._workspace.own.files[0], self._workspace.open_files[digest]]

        def show(read: DataFile) -> None:
            self._account.check(read, now.results)
            self.stored.welcome(identify(read))
            self._workspace.show_own()
            if self._workspace.analysis.files[1:]:
                self._workspace.unpair()
            self._workspace.change(
                {}, files=(read,), pinned=pin_without_files(self._workspace.analysis.pinned)
            )
            for each in (identify(part).digest for part in parts):
                self._workspace.close_file(each)
                self._window.start(self.stored.forget(each))
            self._announce(read)

        self._refusal = ""
        self._window.in_background(partial(joined, parts), partial(self._read, then=show), self._refuse)

    def _open(self, file: DataFile, place: int, second: DataFile | None = None) -> None:
        """Read `file` as the record, or as the second file if `place` is 1."""

        def opened(read: DataFile) -> None:
            self._account.check(read, self._workspace.analysis.results)
            awaited, pinned = self._workspace.awaited, self._workspace.own.pinned
            self._workspace.show_own()
            values = self._unnamed(read)
            self._workspace.open_file(read, values)
            if second:
                self._read(second, self._pair)
            elif awaited and awaited.files:
                other = f"This is not the {awaited.files[0].name} of the link, so it opens afresh."
                self._announce(read, warning=other)
            else:
                more = f"{self._unpinned(pinned)} {'' if values else self._workspace.offer_y()}".rstrip()
                self._announce(read, more, UNNAMED.format(read.name) if values else "")

        self._read(file, self._pair if place and self._workspace.own.uses_files else opened)

    def _pair(self, second: DataFile) -> None:
        workspace, before = self._workspace, self._workspace.own

        def attempt() -> tuple[Analysis, Source]:
            paired = workspace.with_second(second)
            return paired, workspace.library.source(paired.values, paired.files)

        def show(found: tuple[Analysis, Source]) -> None:
            paired, source = found
            if workspace.own.files != before.files or not workspace.own.uses_files:
                return
            self._account.check(*paired.files, paired.results)
            workspace.show_own()
            changes = {name: value for name, value in paired.values.items() if value != before.values[name]}
            workspace.change(changes, files=paired.files, pinned=paired.pinned)
            if source.unpaired:
                self._window.notice.warn(source.unpaired)
                return
            y = paired.values["data.y"] or source.usual_y(paired.values["data.x"])
            x = source.paired_names.get(paired.values["data.x"], paired.values["data.x"]) or source.x
            notes = dict.fromkeys([*source.table.notes_on(x), *source.table.notes_on(y)])
            told = " ".join([*(note for note in notes if note.kind in PAIRING_KINDS), f"Y is now {y}."])
            told += self._unpinned(before.pinned)
            is_sure = all(note.severity == "info" for note in notes if note.kind in PAIRING_KINDS)
            self._announce(second, told, "" if is_sure else told, is_new=False)

        self._window.in_background(attempt, show, self._refuse)

    def _unpinned(self, before: object) -> str:
        return (
            " The pin went with the earlier file." if before and not self._workspace.analysis.pinned else ""
        )

    def read_again(self, place: int, option: str, value: str, failed: Callable[[], None]) -> None:
        def replace_file(read: DataFile) -> None:
            files = list(self._workspace.analysis.files)
            pinned = before_reading_again(self._workspace.analysis.pinned, files[place], place, option)
            files[place] = read
            self._account.check(*files, self._workspace.analysis.results)
            values = self._workspace.analysis.values
            source = self._workspace.library.source(values, tuple(files))
            columns = (*source.table.frame.columns, *source.paired_names)
            lost = {name: "" for name in ("data.x", "data.y") if values[name] not in (*columns, NO_COLUMN)}
            self._workspace.change(lost, files=tuple(files), pinned=pinned)
            if source.unpaired:
                self._window.notice.warn(source.unpaired)
            else:
                self._window.notice.tell(f"Read {len(read.table.frame):,} rows from {read.title}.")

        self._read(self._workspace.analysis.files[place].with_option(option, value), replace_file, failed)

    def _input(self, label: str, help_line: str, place: int) -> Any:
        def growing(name: str, size: int) -> None:
            self._account.receive(place, size)
            self._window.notice.warn(f"Receiving {name}…" if size else "")

        largest = min(MAX_FILE_BYTES, Account.window_limit())
        return FileInput(
            growing,
            partial(self._received, place),
            self._refuse,
            f"That file is larger than the limit of {megabytes(largest)}. "
            "Keep only the columns or years that you need, or split the file.",
            max_file_size=largest,
            label=label,
            uploaded_label=label,
            description=help_line,
            size="small",
            variant="outlined",
            sizing_mode="stretch_width",
            margin=(6, 0, 2, 0),
        )

    def _received(self, place: int, contents: list[tuple[str, bytes]]) -> None:
        self._recognise([self._account.count(DataFile(*each)) for each in contents], place)

    def _recognise(self, files: list[DataFile], place: int, picked: bool = False) -> None:
        def recognise() -> Callable[[], None]:
            for file in files:
                if isinstance(file.content, bytes) and is_analysis(file.name, file.content):
                    if files[1:]:
                        raise InputError(
                            f"{file.name} is a saved analysis and holds its own data. Give it alone."
                        )
                    saved, problems = read_analysis(file.name, file.content)
                    said = [
                        *problems,
                        *["All else was restored."] * bool(problems),
                        *remarks_on(file.content),
                    ]
                    return partial(self._restore, saved, Link.to(saved), said)
            results = next((file.read_batch() for file in files if file.is_batch_result()), None)
            records = as_records([file for file in files if file is not results])
            if len(records) > MOST_OPEN:
                advice = "Give fewer, or fit them all with tailscope batch."
                raise InputError(f"These are {len(records)} records that cannot be joined in time.", advice)
            for file in filter(None, (*records, results)):
                identify(self._account.count(file))
            for file in records if records[1:] else ():
                try:
                    file.read()
                except InputError as error:
                    # A question can be put only about a file that is about to be shown.
                    if records[2:] or place or self._workspace.awaited or not isinstance(error, ChoiceNeeded):
                        raise InputError(f"{file.name}: {error}") from None
            return partial(self._take, records, results, place, picked)

        self._refusal = ""
        if files[1:]:
            self._window.notice.warn(f"Reading {len(files)} files…")
        self._window.in_background(recognise, lambda take: take(), self._refuse)

    def _take(self, records: list[DataFile], results: DataFile | None, place: int, picked: bool) -> None:
        """Two records that come together are paired, as on the command line. More are only listed."""
        if records[1:]:
            self._account.check(*records, results)
        if results:
            self._show_results(results)
        self.stored.welcome(*map(identify, records))
        if len(records) == 2 and not place and not self._workspace.awaited:
            self._open(records[0], 0, second=records[1])
        elif records:
            self._workspace.add_files(*records[1:])
            self.restoring.take(records[0], place, picked)

    def _show_results(self, results: DataFile) -> None:
        self._account.check(*self._workspace.analysis.files, results)
        self.stored.welcome(identify(results))
        self._workspace.show_own()
        self._workspace.change({"page.tab": "batch", "batch.row": -1}, results=results)
        self._window.notice.hide()

    def _restore(self, saved: Analysis, link: Link, said: list[str]) -> None:
        self._account.check(*saved.files, saved.results)
        self.stored.welcome(*link.named)
        self._workspace.open_saved(saved)
        self._window.notice.warn(" ".join(said))

    def _read(
        self,
        file: DataFile,
        then: Callable[[DataFile], None],
        failed: Callable[[], None] = lambda: None,
    ) -> None:
        def otherwise(error: Exception) -> None:
            failed()
            if not isinstance(error, ChoiceNeeded):
                self._refuse(error)
                return
            self._window.notice.hide()
            widget, option = choice_widget(error.choice), error.choice.option

            def answer() -> None:
                dialog.open = False
                self._read(file.with_option(option, widget.value), then)

            question = self._window.text(markup.paragraphs([str(error)]))
            go_on = button("Read the file", "Read it with this choice.", answer, variant="contained")
            dialog = self._window.show_dialog("One question about the file", question, widget, go_on)

        self._window.notice.warn(f"Reading {file.name}…")

        def read() -> DataFile:
            identify(self._account.count(file))
            return file.read()

        self._window.in_background(read, then, otherwise)

    def _refuse(self, error: Exception) -> None:
        self._refusal = str(error)
        self._window.notice.warn(f"{error} Nothing was changed.")

    def _unnamed(self, file: DataFile) -> dict[str, Any]:
        """The settings of a link that does not name its file, as in format 1, if this one looks like it."""
        analysis = self._workspace.analysis
        if analysis.files or self._workspace.awaited or analysis.get(Data).source != FILE:
            return {}
        named = {analysis.values["data.x"], analysis.values["data.y"]} - {"", NO_COLUMN}
        return dict(analysis.values) if named <= set(file.table.frame.columns) else {}

    def _announce(self, file: DataFile, more: str = "", warning: str = "", is_new: bool = True) -> None:
        doubts = [choice.reason for choice in file.table.choices if choice.uncertain]
        joining = [note for note in file.table.notes if isinstance(note, Note) and note.kind in JOINING_KINDS]
        warning = " ".join(
            [self._refusal, warning, *(note for note in joining if note.severity != "info")]
        ).strip()
        if is_new:
            read = f"Read {len(file.table.frame):,} rows" + ("." if joining else f" from {file.title}.")
            more = " ".join([read, *(note for note in joining if note.severity == "info")]) + more
        if doubts:
            self._workspace.change({"page.tab": DataTab.key})
            self._window.notice.warn(
                " ".join([warning, *doubts, "Check the choices beside the plot."]).strip()
            )
        elif warning:
            self._window.notice.warn(warning)
        else:
            self._window.notice.tell(more)
