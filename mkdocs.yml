# `make site` builds it. The site loads nothing from other hosts.
site_name: minzone
site_dir: build/site
strict: true
use_directory_urls: false
exclude_docs: tools/
hooks: [docs/tools/site.py]
validation: { omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn }

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
markdown_extensions: [pymdownx.superfences, { toc: { permalink: true } }]

nav:
  - Home: index.md
  - Tutorials: [tutorials/scan.md, tutorials/probed.md, tutorials/python.md]
  - Guide: [evaluation.md, scans.md, files.md, preparation.md, uncertainty.md, results.md, serve.md, upgrading.md]
  - Reference: [reference/commands.md, reference/plan.md, reference/python.md, reference/json.md]
  - Background: [method.md, accuracy.md, performance.md, contributing.md]
