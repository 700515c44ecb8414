"""MkDocs' hooks. The pages are written for a git host, where the README and CONTRIBUTING.md lie above docs/."""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[2]
ADOPTED = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}


def on_files(files, config):
    for source, name in ADOPTED.items():
        files.append(File.generated(config, name, abs_src_path=str(ROOT / source)))
    return files


def on_page_markdown(markdown, page, **_):
    """Leads each link to its place in the site. One to a source file, which the site lacks, keeps only its text."""
    name = page.file.src_uri
    folder = "" if name in ADOPTED.values() else posixpath.dirname(f"docs/{name}")

    def relink(link):
        target = posixpath.normpath(posixpath.join(folder, link["path"]))
        if target not in ADOPTED and not target.startswith("docs/"):
            return link["text"] if (ROOT / target).exists() else link[0]
        place = ADOPTED.get(target, target.removeprefix("docs/"))
        return f"[{link['text']}]({posixpath.relpath(place, posixpath.dirname(name) or '.')}{link['anchor']})"

    return re.sub(r"\[(?P<text>[^]]*)\]\((?P<path>[^)#:]+)(?P<anchor>[^):]*)\)", relink, markdown)
