"""The report as a paginated PDF, through typst. All text goes in as string literals, so none is read as markup."""

import base64
import re
from itertools import pairwise
from pathlib import Path

import matplotlib
import typst
from markdown_it.tree import SyntaxTreeNode

from altival import __version__
from altival.report.document import INTERVALS, MARKDOWN, Block, Document, has_interval
from altival.report.pages import SITE

_WRAPPERS = {"strong": "strong", "em": "emph", "blockquote": "quote.with(block: true)", "th": "strong"}


def as_pdf(document: Document, folder: Path) -> bytes:
    """`folder` holds the figures."""
    about = _array([_text(line) for line in (*document.about, f"Made with altival {__version__} on {document.made}")])
    lines = [(SITE / "report.typ").read_text("utf-8")]
    lines.append(f"#show: report.with({_text(document.title)}, {about}, {str(document.simulated).lower()})")
    for part in document.all_parts:
        lines.append(f"#heading(level: 1, {_text(f'{part.number}. {part.title}')})")
        if part.status != "ok":
            notes = {
                "failed": f"This chapter failed, and is incomplete: {part.error}",
                "kept": f"Kept from the run of {part.made}.",
            }
            lines.append(f"#warning({_text(notes.get(part.status, 'This chapter was not run.'))})")
        if part.made:
            lines.append(f"#absent({_text(f'Computed on {part.made}.')})")
        if part.results and part is not document.closing:
            lines.append(f"#result[*In brief* {_results(part.results, document)}]")
            lines += [f"#absent({_text(INTERVALS)})"] if has_interval(*part.results) else []
        for block, following in pairwise([*part.blocks, {"kind": "end"}]):
            lines.append(_block(block, document))
            if block["kind"] == "markdown" and following["kind"] in ("figure", "table"):
                lines[-1] = f"#block(sticky: true)[{lines[-1]}]"
            if block.get("name") in document.targets:
                lines.insert(-1, f"#metadata(none) #label({_text(block['name'])})")
            if note := document.notes.get(block.get("name", "")):
                lines.append(f"#note[{_markdown(SyntaxTreeNode(MARKDOWN.parse(note)))}]")
    fonts: list = [str(Path(matplotlib.get_data_path()) / "fonts" / "ttf")]
    source = "\n\n".join(lines).encode("utf-8", "replace")
    return typst.compile(source, root=str(folder), font_paths=fonts, ignore_system_fonts=True)


def _text(text: str) -> str:
    return '"' + re.sub(r'["\\\x00-\x1f]', lambda match: f"\\u{{{ord(match[0]):x}}}", text) + '"'


def _array(items: list[str]) -> str:
    return "(" + "".join(f"{item}, " for item in items) + ")"


def _claim(item: Block, document: Document) -> str:
    """Its text, and the links to its figures."""
    links = (f" #see({_text(target['name'])}, {_text(target['label'])});" for target in document.links(item))
    return f"[#{_text(item['text'])};{''.join(links)}]"


def _results(items: list[Block], document: Document) -> str:
    return f"#list{''.join(_claim(item, document) for item in items)}"


def _summary(block: Block, document: Document) -> str:
    verdict, *rest = block["statements"]
    topics = [line["topic"] if line["topic"] != before["topic"] else "" for before, line in pairwise([verdict, *rest])]
    cells = [f"strong({_text(topic)}), {_claim(line, document)}" for topic, line in zip(topics, rest)]
    return f"#result{_claim(verdict, document)}\n\n#summary({_array(cells)})"


def _block(block: Block, document: Document) -> str:
    match block["kind"]:
        case "section":
            return f"#heading(level: 2, {_text(block['number'] + ' ' + block['text'])})"
        case "heading":
            return f"#heading(level: 3, {_text(block['text'])})"
        case "markdown":
            return _markdown(SyntaxTreeNode(MARKDOWN.parse(block["text"])))
        case "summary":
            return _summary(block, document)
        case "result":
            return f"#result{_claim(block, document)}"
        case "results":
            return _results(block["items"], document)
        case "picture":
            return f"#image(bytes({_array([str(byte) for byte in base64.b64decode(block['base64'])])}))"
        case "figure":
            arguments = (_text(text) for text in (f"/figures/{block['name']}.png", block["number"], block["caption"]))
            return f"#picture({', '.join(arguments)}, {block['size'][0] / 8:.0%})"
        case "table":
            return _table(block, document)
    return f"#{ {'absent': 'absent', 'output': 'raw'}.get(block['kind'], 'par') }({_text(block['text'])})"


def _table(block: Block, document: Document) -> str:
    rows = [
        [
            document.targets.get(block["prefix"] + cell, {}).get("label", "").partition(" ")[2]
            if index == block.get("link")
            else cell
            for index, cell in enumerate(row)
        ]
        for row in block["rows"]
    ]
    caption = block["caption"] + f" The first {len(rows)} of {block['total']} rows." * (block["total"] > len(rows))
    caption += f" {INTERVALS}" if has_interval(block) else ""
    longest = [max(len(row[index]) for row in rows) for index in range(len(block["columns"]))]
    widths = _array([f"{min(length, 90)}fr" if length > 24 and sum(longest) > 80 else "auto" for length in longest])
    aligned = _array(["right" if numeric else "left" for numeric in block["numeric"]])
    header, cells = (_array([_text(cell) for cell in texts]) for texts in (block["columns"], sum(rows, [])))  # noqa: RUF017
    return f"#listing({_text(block['number'])}, {_text(caption)}, {widths}, {aligned}, {header}, {cells})"


def _markdown(node: SyntaxTreeNode) -> str:
    inner = "".join(_markdown(child) for child in node.children)
    match node.type:
        case "text" | "softbreak" | "hardbreak":
            return f"#{_text(node.content or ' ')};"
        case "code_inline" | "code_block" | "fence":
            return f"#raw({_text(node.content)}, block: {str(node.type != 'code_inline').lower()});"
        case "paragraph":
            return f"{inner}\n\n"
        case "heading":
            return f"#heading(level: 3)[{inner}];"
        case "bullet_list" | "ordered_list":
            items = "".join(f"[{_markdown(child)}]" for child in node.children)
            return f"#{'list' if node.type == 'bullet_list' else 'enum'}{items};"
        case "table":
            rows = [row for section in node.children for row in section.children]
            cells = "".join(f"[{_markdown(cell)}]" for row in rows for cell in row.children)
            return f"#table(columns: {len(rows[0].children)}){cells};"
    return f"#({_WRAPPERS[node.type]})[{inner}];" if node.type in _WRAPPERS else inner
