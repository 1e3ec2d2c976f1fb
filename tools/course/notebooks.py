"""A chapter as a notebook for students, and the same with its solutions for the lecturer."""

import ast
import re
import textwrap
from collections.abc import Iterator
from copy import deepcopy
from importlib.metadata import version

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from fishlib.proof import latex
from fishlib.proof._records.wording import escaped
from fishlib.selfcheck import Answer, seal
from tools.chapters import is_kit_only
from tools.course.outline import Chapter, Exercise, answers_in, figure_of
from tools.course.plain import Plain

PORTABLE = ("text/plain", "text/markdown", "text/latex", "text/html", "image/png")
FOLDED = {"jupyter": {"source_hidden": True}}
WHEEL = f"fishlib-{version('fishlib')}-py3-none-any.whl"
INSTALLING = f"""\
*This notebook is from* Fisheries Mathematics, Derived and Checked, *and needs its library. Save
`{WHEEL}` from the Downloads page of the book's site into this folder,
and run `%pip install ./{WHEEL}` in a cell. It needs Python 3.11 or newer.*"""
INSTRUCTIONS = """\
Run every cell down to here first. Then put your answer in place of the dots in each `self_check`,
and run that cell. A number may be typed or computed. A formula may be a sympy expression or text
in quotes, such as `"a*exp(-b*t)/(1 + b^2)"`, and any equivalent form will do."""


def student(chapter: Chapter, plain: Plain) -> NotebookNode:
    """Return the chapter with room to answer where each solution was."""
    cells: list[NotebookNode] = []
    for block in chapter.blocks:
        if not isinstance(block, Exercise):
            cells.append(block)
            continue
        if block.number == 1:
            cells += [new_markdown_cell(INSTRUCTIONS), _marker(chapter)]
        cells += [_statement(block), *block.setup, new_code_cell("# Your working\n")]
        cells += [_self_check(name, each) for name, each in block.answers.items()]
        cells.append(new_markdown_cell("*Your reasoning, in a few sentences:*"))
    return _notebook(cells, chapter, plain)


def lecturer(chapter: Chapter, plain: Plain) -> NotebookNode:
    """Return the chapter with each solution, and the answers that the self-checks expect."""
    cells: list[NotebookNode] = []
    for block in chapter.blocks:
        if not isinstance(block, Exercise):
            cells.append(block)
            continue
        key = [f"- **{name}.** {in_words(each)}" for name, each in block.answers.items()]
        cells += [_statement(block), *block.setup, new_markdown_cell("#### Solution")]
        cells += [
            *map(_disclosed, block.solution),
            new_markdown_cell("\n".join(["#### Answers", "", *key])),
        ]
    return _notebook(cells, chapter, plain)


def reader(chapter: Chapter, plain: Plain) -> NotebookNode:
    """Return the chapter as its page shows it, to be used by itself."""
    cells: list[NotebookNode] = []
    for block in chapter.blocks:
        if not isinstance(block, Exercise):
            cells.append(block)
            continue
        cells += [_statement(block), *block.setup]
        cells += [] if block.is_long else [new_markdown_cell("#### Solution"), *block.solution]
    return _notebook(cells, chapter, plain, links=False)


def _disclosed(cell: NotebookNode) -> NotebookNode:
    """Show a cell of a long problem's solution, unless it only asserts or sets a self-check."""
    if not is_kit_only(cell):
        return cell
    if cell.cell_type == "code" and (
        answers_in(cell) or all(map(_asserts, ast.parse(cell.source).body))
    ):
        return cell
    shown = deepcopy(cell)
    del shown.metadata["tags"]
    return shown


def _statement(exercise: Exercise) -> NotebookNode:
    heading = f"### Exercise {exercise.number}. {exercise.title}"
    cell: NotebookNode = new_markdown_cell(f"{heading}\n\n{exercise.statement}")
    return cell


def _marker(chapter: Chapter) -> NotebookNode:
    sealed = seal({name: a for each in chapter.exercises for name, a in each.answers.items()})
    lines = "".join(f'    "{line}"\n' for line in textwrap.wrap(sealed, 80) or [""])
    source = "# Run this cell to switch on the self-checks.\nfrom fishlib.selfcheck import Marker"
    cell: NotebookNode = new_code_cell(f"{source}\n\nself_check = Marker(\n{lines})")
    cell.metadata.update(FOLDED)
    return cell


def _self_check(name: str, answer: Answer) -> NotebookNode:
    lines = [*textwrap.wrap(f"{name}. {opened(answer.what)}", 84)]
    lines += textwrap.wrap(f"Give {answer.form}.", 84)
    comment = "".join(f"# {line}\n" for line in lines)
    cell: NotebookNode = new_code_cell(f'{comment}self_check("{name}", ...)')
    return cell


def in_words(answer: Answer) -> str:
    if answer.key["kind"] == "expression":
        return f"{escaped(opened(answer.what))}: ${latex(answer.value)}$"
    margin = f" ({answer.form})" if answer.key["kind"] == "number" else ""
    value = re.sub(r"\.0\b", "", str(answer.value))
    return f"{escaped(opened(answer.what))}: **{escaped(value)}**{margin}"


def opened(what: str) -> str:
    """Begin with a capital, unless the first word may be a symbol, whose case matters."""
    return what[0].upper() + what[1:] if re.match(r"[a-z]{2,} ", what) else what


def _notebook(
    cells: list[NotebookNode], chapter: Chapter, plain: Plain, *, links: bool = True
) -> NotebookNode:
    cells = _without_checks(cells)
    converted = [new for cell in cells for new in _converted(cell, chapter, plain, links)]
    converted.insert(1, new_markdown_cell(INSTALLING))
    captions = [figure_of(cell).get("caption", "") for cell in cells]
    prose = [cell.source for cell in cells if cell.cell_type == "markdown"]
    if works := plain.references("\n".join(prose + captions), chapter):
        converted.append(new_markdown_cell("\n- ".join(["## References\n", *works])))
    for number, cell in enumerate(converted, start=1):
        cell.id = f"cell-{number}"
    notebook: NotebookNode = new_notebook(cells=converted, metadata=chapter.notebook.metadata)
    return notebook


def _converted(
    cell: NotebookNode, chapter: Chapter, plain: Plain, links: bool
) -> Iterator[NotebookNode]:
    if cell.cell_type == "markdown":
        yield new_markdown_cell(plain.markdown(cell.source, chapter, links=links))
        return
    source = re.sub(r"^from fishlib\.selfcheck import answer\n?", "", cell.source, flags=re.M)
    new = new_code_cell(source)
    new.outputs = deepcopy(cell.outputs)  # set afterwards, since the notebook is validated whole
    if cell.metadata.get("tags") or "jupyter" in cell.metadata:
        new.metadata.update(FOLDED)
    for output in new.outputs:
        if "data" in output:
            output.data = {kind: output.data[kind] for kind in PORTABLE if kind in output.data}
        if "execution_count" in output:
            output.execution_count = None
    yield new
    if figure := figure_of(cell):
        yield new_markdown_cell(plain.caption(figure, chapter, links=links))


def _without_checks(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Drop the hidden cells, whose assertions would trip up a reader who changes a number.

    One that defines a name for another cell stays, less its assertions and its answer.
    """
    needed = set[str]().union(*(_names(c.source, ast.Load) for c in cells if _is_shown_code(c)))
    kept = []
    for cell in reversed(cells):
        if "remove-cell" in cell.metadata.get("tags", []):
            body = ast.parse(cell.source).body[: -1 if answers_in(cell) else None]
            steps = [ast.get_source_segment(cell.source, s) or "" for s in body if not _asserts(s)]
            source = "\n".join(steps)
            if not _names(source, ast.Store) & needed:
                continue
            needed |= _names(source, ast.Load)
            cell = new_code_cell(source, metadata=FOLDED)
        kept.append(cell)
    return kept[::-1]


def _is_shown_code(cell: NotebookNode) -> bool:
    return bool(cell.cell_type == "code" and "remove-cell" not in cell.metadata.get("tags", []))


def _asserts(statement: ast.stmt) -> bool:
    is_call = isinstance(statement, ast.Expr) and ast.unparse(statement).startswith("np.testing.")
    return is_call or isinstance(statement, ast.Assert)


def _names(source: str, use: type[ast.expr_context]) -> set[str]:
    """Return the names that code reads or sets. A formula's text reads the names in it."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Name) and isinstance(node.ctx, use):
            names.add(node.id)
        elif use is ast.Store and isinstance(node, ast.FunctionDef | ast.alias):
            names.add(getattr(node, "asname", None) or node.name)
        elif use is ast.Load and isinstance(node, ast.Constant) and "=" in str(node.value):
            names.update(re.findall(r"\w+", str(node.value)))
    return names
