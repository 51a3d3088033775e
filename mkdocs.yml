site_name: Fairmark
site_description: Value insurance liabilities from model-point files, with every formula a modelx cell.
site_dir: build/site
use_directory_urls: false
strict: true

# The hooks take the navigation from docs/index.md, run the tutorial, and publish the source files that pages link to.
hooks:
  - scripts/site_hooks.py

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the reader's own fonts, so that no other host is asked for anything
  palette:
    primary: blue grey
    accent: blue
  features:
    - content.code.copy
    - navigation.footer
    - search.highlight

extra_css:
  - site.css

plugins:
  - search:
      separator: '[\s\-.,:()\[\]"]+'

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true
