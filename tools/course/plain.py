"""Turn the book's MyST into the plain Markdown that any Jupyter can show."""

import re
from functools import cache
from pathlib import Path

from pybtex.backends.plaintext import Backend
from pybtex.database import Entry, parse_file
from pybtex.richtext import Text

from fishlib.proof._records.wording import label_of
from tools import chapters
from tools.course.outline import DIRECTIVE, LINK, Chapter, CourseError, Part, by_name, figure_of

ROLE = re.compile(r"\{(?P<name>[\w:]+)\}`(?P<content>[^`]+)`")
BOXES = {"admonition", "caution", "dropdown", "hint", "important", "note", "tip", "warning"}


class Plain:
    """Knows what each label of the book is called, and which chapter holds it."""

    def __init__(self, parts: list[Part], bibliography: Path) -> None:
        self.chapters = by_name(parts)
        self.works = parse_file(bibliography).entries
        self.formulas: dict[str, tuple[str, Chapter]] = {}
        self.places: dict[str, tuple[str, Chapter]] = {}
        for chapter in self.chapters.values():
            self.introduce(chapter)

    def introduce(self, chapter: Chapter) -> Chapter:
        """Learn the labels of a notebook, which need not belong to a part."""
        for record in chapters.formulas(chapter.notebook):
            self.formulas[record["id"].lower()] = f"({label_of(record['id'])})", chapter
        figures = filter(None, map(figure_of, chapter.notebook.cells))
        names = {each["name"]: f"Figure {i}" for i, each in enumerate(figures, start=1)}
        names |= {each.label: f"Exercise {each.number}" for each in chapter.exercises}
        for label, title in re.findall(r"^\((\S+)\)=\n+#+ (.+)", chapter.prose, re.M):
            names[label] = f"“{title}”"
        self.places |= {label.lower(): (name, chapter) for label, name in names.items()}
        return chapter

    def markdown(self, text: str, chapter: Chapter, *, links: bool = True) -> str:
        """Convert text of `chapter`. With `links`, other chapters are linked as notebooks."""
        text = re.sub(r"^\(\S+\)=\n", "", text, flags=re.M)
        text = DIRECTIVE.sub(lambda found: _box(found, chapter), text)
        text = ROLE.sub(lambda found: self._role(found["name"], found["content"], chapter), text)
        return LINK.sub(lambda link: link[0] if links and self._leads(link) else _words(link), text)

    def caption(self, figure: dict[str, str], chapter: Chapter, *, links: bool = True) -> str:
        name = self.places[figure["name"].lower()][0]
        return f"**{name}.** {self.markdown(figure['caption'], chapter, links=links)}"

    def references(self, text: str, chapter: Chapter) -> list[str]:
        """List the works that `text` cites."""
        cited = (role for role in ROLE.finditer(text) if role["name"].startswith("cite"))
        works = {key: self._work(key, chapter) for role in cited for key in _keys(role["content"])}
        return sorted(map(_reference, works.values()))

    def _leads(self, link: re.Match[str]) -> bool:
        """Say whether a link has somewhere to go from the kit, which holds only the chapters."""
        page = Path(link["target"].partition("#")[0])
        return "://" in link["target"] or (page.suffix == ".ipynb" and page.stem in self.chapters)

    def _role(self, name: str, content: str, chapter: Chapter) -> str:
        if name in ("cite", "cite:p", "cite:t"):
            works = [self._work(key, chapter) for key in _keys(content)]
            if name == "cite:t":
                return ", ".join(f"{_authors(work)} ({_field(work, 'year')})" for work in works)
            return f"({'; '.join(f'{_authors(w)}, ' + _field(w, 'year') for w in works)})"
        words, _, target = content.removesuffix(">").rpartition("<")
        if name == "term" or (words and name in ("ref", "doc")):
            return words.strip() or target
        if name in ("ref", "numref") and target.lower() in self.formulas:
            called, home = self.formulas[target.lower()]
            return called if home is chapter else f"[{called}](../{home.file.as_posix()})"
        if name in ("ref", "numref") and target.lower() in self.places:
            called, home = self.places[target.lower()]
            elsewhere = f" of [{home.title}](../{home.file.as_posix()})"
            return called if home is chapter else called + elsewhere
        raise CourseError(f"{chapter.name}: the kit has no words for {{{name}}}`{content}`")

    def _work(self, key: str, chapter: Chapter) -> Entry:
        if key not in self.works:
            raise CourseError(f"{chapter.name} cites {key}, which is not in the bibliography")
        return self.works[key]


def _words(link: re.Match[str]) -> str:
    """Drop a link and keep its words. In mathematics, [a](b) is only a product."""
    is_page = re.search(r"\.(md|ipynb)(#|$)|://|^#", link["target"])
    return link["text"] if is_page else link[0]


def _box(found: re.Match[str], chapter: Chapter) -> str:
    if found["name"] in ("fold-start", "fold-end"):
        return f"**Aside: {found['argument']}**" if found["argument"] else "---"
    if found["name"] not in BOXES:
        raise CourseError(f"{chapter.name}: the kit has no plain form for {{{found['name']}}}")
    title = found["argument"] or found["name"].capitalize()
    lines = [f"**{title}**", "", *found["body"].strip().splitlines()]
    return "\n".join(f"> {line}".rstrip() for line in lines)


def _keys(content: str) -> list[str]:
    return [key.strip() for key in content.split(",")]


@cache
def _text(latex: str) -> str:
    return str(Text.from_latex(latex).render(Backend()))


def _field(work: Entry, name: str) -> str:
    return _text(work.fields.get(name, ""))


def _authors(work: Entry) -> str:
    people = work.persons.get("author") or work.persons["editor"]
    names = [_text(" ".join(person.prelast_names + person.last_names)) for person in people]
    return " and ".join(names) if len(names) < 3 else f"{names[0]} et al."


def _reference(work: Entry) -> str:
    places = ("journal", "booktitle", "publisher", "institution", "school", "howpublished")
    place = next(filter(None, (_field(work, name) for name in places)), "")
    where = ", ".join(filter(None, [place, _field(work, "volume"), _field(work, "pages")]))
    heading = f"{_authors(work)} ({_field(work, 'year')})"
    pieces = [heading, f"*{_field(work, 'title')}*", where, _field(work, "note")]
    return " ".join(f"{piece.rstrip('.')}." for piece in pieces if piece)
